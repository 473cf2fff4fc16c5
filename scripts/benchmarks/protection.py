"""What protection costs, and what single flipped bits do with it and without."""

import json
import shutil

from common import WORK, header, network, row, valpd
from filters import ROLES, WHOLE_JOB, battery
from monitors import CHILD, FAULTS, MONITOR, SENSORS

UPSETS = 2000  # half in memories, and half in registers
OUTCOMES = ["harmless", "flagged", "silent", "hung"]
FRIDGE = (
    "--pes 2 --channels 3 --observable temperature,current --reading temperature=8s:0.5 "
    "--reading current=8:0.01 --targets action,compressor --alarm compressor=failed:0.9:0.1"
)
UNROLLED = f"--architecture unrolled --observable {CHILD} --targets Disease"


def protection() -> None:
    designs = [
        ("the alarm monitor, UP5K", network("alarm"), MONITOR),
        ("the battery monitor, UP5K", battery(), f"{' '.join(ROLES)} {WHOLE_JOB}"),
        ("the alarm monitor, ECP5", network("alarm"), MONITOR.replace("ice40-up5k", "ecp5-85k")),
        ("child, unrolled, ECP5", network("child"), f"{UNROLLED} --device ecp5-85k"),
    ]
    header(["design", "`--protect`", "LUTs", "RAMs", "MHz"])
    folder = WORK / "protection"
    for name, source, flags in designs:
        for flag in [[], ["--protect"]]:
            valpd("build", source, *flags.split(), *flag, "-o", folder).text()
            routed = valpd("synth", folder, "--named").json()
            figures = [routed[key] for key in ["luts", "brams", "mhz"]]
            row(*(["", "yes"] if flag else [name, "no"]), *figures)


def upsets() -> None:
    lanes = f"--pes 2 --lanes 2 --interleave 2 --observable {SENSORS} --targets {FAULTS}"
    designs = [
        ("the alarm monitor", network("alarm"), MONITOR),
        ("fridge, a filter", "fridge", FRIDGE),
        ("child, unrolled", network("child"), f"{UNROLLED} --posteriors"),
        ("sensor_node, two lanes", "sensor_node", f"{lanes} --posteriors"),
        ("asia, loadable", network("asia"), "--pes 2 --loadable --outputs all"),
    ]
    places = ["memories", "registers"]
    header(["design", "`--protect`", *[f"{place}: {', '.join(OUTCOMES)}" for place in places]])
    folder = WORK / "upsets"
    for name, source, flags in designs:
        for flag in [[], ["--protect"]]:
            shutil.rmtree(folder, ignore_errors=True)
            valpd("build", source, *flags.split(), *flag, "-o", folder).text()
            verified = valpd("verify", folder, "--upsets", UPSETS)
            # A campaign that fails has its row too, before it ends the benchmark.
            if found := json.loads(verified.output or "{}").get("upsets"):
                cells = [", ".join(str(found[place][key]) for key in OUTCOMES) for place in places]
                row(*(["", "yes"] if flag else [name, "no"]), *cells)
            verified.text()
