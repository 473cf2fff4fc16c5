"""The battery monitor's whole job as integer C, on an emulated ATmega328P."""

import json
import re
import subprocess
from pathlib import Path
from typing import Any

from common import WORK, header, row, run, valpd
from filters import FAULTS, READINGS, SENSORS, battery, flights, read_flight, read_nodes

FOLDER = WORK / "avr"
SOURCE = Path(__file__).with_name("avr_harness.c")
COMPILER = ["avr-gcc", "-mmcu=atmega328p", "-Os"]
ROLES = ["--observable", ",".join(SENSORS), "--targets", ",".join([*FAULTS, "action"])]


def numbers(*program: object) -> list[list[int]]:
    """What the harness prints for each step. simavr gives it as its errors, in colour."""
    ran = subprocess.run([*map(str, program)], capture_output=True, text=True, check=True)
    lines = re.findall(r"=([0-9a-f ]+)", ran.stdout + ran.stderr)
    return [[int(word, 16) for word in line.split()] for line in lines]


def worst_errors(steps: list[list[int]], actions: list[str]) -> tuple[float, int]:
    """Against `valpd filter`: the worst error in a posterior, and how many actions differ."""
    exact = valpd("filter", battery(), "--cases", flights(len(steps)), *ROLES[2:]).text()
    worst, differing = 0.0, 0
    for (_, _, action, *posteriors), line in zip(steps, exact.splitlines(), strict=True):
        right: Any = json.loads(line)
        marginals = [p for fault in FAULTS for p in right["marginals"][fault].values()]
        pairs = zip(posteriors, marginals, strict=True)
        worst = max(worst, *(abs(found / 65536 - p) for found, p in pairs))
        differing += actions[action] != right["actions"]["action"]
    return worst, differing


def avr() -> None:
    flags = [*ROLES, *READINGS.split(), "--precision", "int", "-o", FOLDER]
    emitted, nodes = valpd("emit-c", battery(), *flags).json(), read_nodes()
    flight = read_flight(nodes)
    states = ", ".join(str(state) for step in flight for state in step)
    sizes = ", ".join(str(len(nodes[fault].states)) for fault in FAULTS)
    (FOLDER / "flight.h").write_text(f"#define FLIGHT {states}\n#define FAULT_STATES {sizes}\n")
    built, program = FOLDER / "battery.o", FOLDER / "program"
    run(*COMPILER, "-c", FOLDER / "battery.c", "-o", built).text()
    run(*COMPILER, "-I", FOLDER, SOURCE, built, "-o", program).text()
    flash = int(run("avr-size", built).text().splitlines()[1].split()[0])
    steps = numbers("simavr", "-m", "atmega328p", "-f", 16_000_000, program)
    if len(steps) != len(flight):
        raise SystemExit(f"the AVR took {len(steps)} of {len(flight)} steps")
    constants = (FOLDER / "battery.h").read_text()
    actions = [
        name.lower() for name in re.findall(r"define BATTERY_VAR_ACTION_IS_(\w+)", constants)
    ]
    cycles, stack = (max(step[column] for step in steps) for column in [0, 1])
    header(
        ["steps", "flash", "RAM", "stack", "most cycles", "bound", "worst error", "other actions"]
    )
    figures = [flash, emitted["memory"]["ram_bytes"], stack, cycles, emitted["error_bound"]]
    row(len(steps), *figures, *worst_errors(steps, actions))
