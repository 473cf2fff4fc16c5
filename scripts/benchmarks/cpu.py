"""The C that `valpd emit-c` writes: the CPU's side of every comparison."""

import os
import re
import shlex
from pathlib import Path
from typing import Any

from common import BINARIES, WORK, Run, header, network, row, run, valpd
from peers import pyagrum_rate, reference_rate

COMPILER = [*shlex.split(os.environ.get("CC") or "cc"), "-O2", "-march=native"]
HARNESS = Path(__file__).with_name("cpu_harness.c")


def time_emitted(
    arguments: list[object], folder: Path, plain: str | None = None
) -> tuple[dict[str, Any], Run]:
    """What emit-c says, with the harness's seconds a query; and the run of the compiler."""
    emitted = valpd("emit-c", *arguments, "-o", folder, "--name", "bench").json()
    compiled = run(*COMPILER, "-c", folder / "bench.c", "-o", folder / "bench.o")
    compiled.text()
    if plain:
        (folder / "plain.inc").write_text(plain)
    sources = [f"-DPLAIN={bool(plain):d}", "-I", folder, HARNESS, folder / "bench.o"]
    # The header lists the sensors of --always in a comment, one to a line.
    always = re.findall(r"^ \*   (BENCH_VAR_\w+)", (folder / "bench.h").read_text(), re.MULTILINE)
    sources += [f"-DALWAYS(v)=({' || '.join(f'v == {name}' for name in always) or 0})"]
    run(*COMPILER, *sources, "-o", folder / "harness").text()
    return emitted | run(folder / "harness").json(), compiled


def measure(name: str, precision: str, plain: bool = False) -> tuple[dict[str, Any], Run]:
    text = run(BINARIES / "examples/plain_c", network(name)).text() if plain else None
    arguments = [network(name), "--precision", precision]
    return time_emitted(arguments, WORK / f"{name}-c-{precision}", text)


def c_rate(name: str) -> float:
    """Queries a second in batches, with val and pd, in the type that emit-c chooses."""
    return 1 / float(measure(name, "auto")[0]["evaluate_batch"])


def cpu() -> None:
    header(["network", "program", "type", "gives", "one query, ns", "queries a second"])
    for name, precisions in [("alarm", ["f64"]), ("child", ["f32", "f64"]), ("hepar2", ["f64"])]:
        for precision in precisions:
            seconds = measure(name, precision, plain=True)[0]
            for program, gives, key in [
                ("emitted C", "val and pd", "evaluate"),
                ("plain C", "val and pd", "plain"),
                ("emitted C", "posteriors", "infer"),
            ]:
                row(
                    name, program, precision, gives, seconds[key] * 1e9, 1 / seconds[f"{key}_batch"]
                )
        row(name, "reference", "f64", "posteriors", "", reference_rate(name, 100_000))
        # pyAgrum does not read the names of child's states.
        if name != "child":
            rate = pyagrum_rate(name, 500)
            row(name, "pyAgrum", "f64", "posteriors", 1e9 / rate, rate)


def c_sizes() -> None:
    header(
        ["network", "ops", "form", "range proved", "source, MB", "compiler, s", "compiler, MB"]
        + ["one query, us", "queries a second"]
    )
    for name in ["alarm", "hailfinder", "insurance", "andes", "pigs", "munin"]:
        found, compiled = measure(name, "auto")
        shape = [found["ops"], found["form"], "yes" if found["range_proved"] else "no"]
        cost = [Path(found["source"]).stat().st_size / 2**20, compiled.seconds, compiled.megabytes]
        row(name, *shape, *cost, found["evaluate"] * 1e6, 1 / found["evaluate_batch"])
