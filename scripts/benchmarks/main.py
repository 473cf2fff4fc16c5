"""Prints the tables of docs/reference/measurements.md."""

import argparse
import json
import math
import os
import re
import shutil
from collections.abc import Callable
from operator import itemgetter
from pathlib import Path
from typing import Any

from avr import avr
from common import BINARIES, WORK, Run, build, header, network, network_names, row, run, valpd
from cpu import c_rate, c_sizes, cpu
from filters import filter_drift, filter_routes, filter_speed
from frames import python
from monitors import MONITOR, log_estimates, logarithms, monitors, unrolled_estimates
from peers import pyagrum_rate, reference_rate
from protection import protection, upsets
from psdds import psdds
from soc import vexriscv

# Ace 3.0's tabular compiler, best of three seeds.
ACE = {
    "alarm": 1_416,
    "win95pts": 2_803,
    "hepar2": 5_984,
    "hailfinder": 8_266,
    "pathfinder": 15_181,
    "water": 28_248,
    "insurance": 42_232,
    "andes": 554_536,
    "pigs": 625_883,
}


def circuits() -> None:
    header(["network", "upward binary ops", "Ace", "ratio", "ops"])
    logarithms = []
    for name, ace in ACE.items():
        circuit = valpd("inspect", network(name)).json()
        ratio = circuit["upward_binary_ops"] / ace
        logarithms.append(math.log(ratio))
        row(name, circuit["upward_binary_ops"], ace, ratio, circuit["ops"])
    row("geometric mean", "", "", math.exp(sum(logarithms) / len(ACE)), "")


def latency() -> None:
    header(["network", "latency, cycles", "error bound", "build, s", "build, MB", "utilization"])
    for name in ["alarm", "win95pts", "hepar2", "hailfinder", "insurance"]:
        built = build(name, "--pes 8")[1]
        utilization = build(name, "--pes 8 --interleave 4")[1].json()["utilization"]
        cycles, bound = built.json()["latency_cycles"], built.json()["error_bound"]
        row(name, cycles, f"{bound:.1e}", built.seconds, built.megabytes, f"{utilization:.1%}")


def query_cases(name: str) -> list[tuple[dict[str, str], dict[str, dict[str, float]]]]:
    """Evidence with its right marginals from VALPD_CORPUS, or else no evidence and none."""
    corpus = os.environ.get("VALPD_CORPUS")
    if not corpus:
        return [({}, {})]
    cases = json.loads((Path(corpus) / "answers" / f"{name}.json").read_text())
    return [(case["evidence"], case["marginals"]) for case in cases]


def run_queries(name: str, model: Path) -> tuple[list[Run], list[float]]:
    """Asks `model` the network's cases. Gives the runs, and the error of each known marginal."""
    runs, errors = [], []
    for evidence, marginals in query_cases(name):
        findings = [f"-e{variable}={state}" for variable, state in evidence.items()]
        runs.append(valpd("query", model, *findings))
        found = runs[-1].json()["marginals"]
        for variable, states in marginals.items():
            errors += [abs(found[variable][state] - p) for state, p in states.items()]
    return runs, errors


def smallest_device(verdicts: list[dict[str, Any]]) -> str | None:
    for verdict in verdicts:
        if verdict["fits"]:
            return str(verdict["device"])
        if "outside" in verdict:
            return f"{verdict['device']}, `{verdict['outside']['program_memory']}`"
    return None


def fitting(name: str) -> tuple[int | str, str]:
    """The network's ops, and its smallest device or what stops the largest."""
    fit = valpd("fit", network(name))
    ops: int | str = "" if fit.error else fit.json()["ops"]
    if not fit.error and (device := smallest_device(fit.json()["devices"])):
        return ops, device
    # fit does not try the other memories on the largest circuits. The short format has 27 bits,
    # which fill three of a block RAM's bytes.
    built = fit
    for flags in [] if fit.error else ["", " --format e10m16"]:
        folder, built = build(name, f"--device xc7a200t --program-memory axi --pes 1{flags}")
        if not built.error:
            # A short exponent builds even if it leaves every query out of range, which fails here.
            if max(run_queries(name, folder)[1], default=0) > 1e-4:
                raise SystemExit(f"the design for {name} answers wrongly")
            return ops, "xc7a200t, `axi`" + (f", `{flags.strip()}`" if flags else "")
    reason = " ".join(str(built.error).split())
    amount = re.search(r"(at least|an estimated) \d+ block RAMs|width \d+.*?operations", reason)
    return ops, f"none: {amount[0] if amount else reason}"


def networks() -> None:
    header(["network", "query, s", "query, MB", "worst error", "ops", "smallest device"])
    for name in network_names():
        runs, errors = run_queries(name, network(name))
        seconds, megabytes = max(one.seconds for one in runs), max(one.megabytes for one in runs)
        ops, device = fitting(name)
        row(name, seconds, megabytes, f"{max(errors):.0e}" if errors else "", ops, device)


def large() -> None:
    header(["network", "build, s", "build, MB", "latency, cycles", "mismatches in 14 cases"])
    for name in ["pathfinder", "water", "andes", "pigs", "mildew"]:
        folder, built = build(name, "")
        mismatches = valpd("verify", folder, "--random", 10).json()["mismatches"]
        row(name, built.seconds, built.megabytes, built.json()["latency_cycles"], mismatches)


def outside() -> None:
    header(["network", "memory", "PEs", "image, bytes", "cycles", "LUTs", "RAMs", "MHz"])
    for memory, target, names in [
        ("spram", "--board icebreaker", ["win95pts", "hepar2", "hailfinder"]),
        ("axi", "--device ecp5-85k", ["andes"]),
    ]:
        for name in names:
            folder, built = build(name, f"{target} --program-memory {memory}")
            sizes = itemgetter("pes", "program_bytes", "latency_cycles")(built.json())
            routed = itemgetter("luts", "brams", "mhz")(valpd("synth", folder).json())
            row(name, f"`{memory}`", *sizes, *routed)


def scheduler() -> None:
    header(["ops", "schedule, s", "ops a second", "encode and check, s", "MB, compiler included"])
    for side in [8, 10, 12, 13]:
        measured = run(BINARIES / "examples/scheduler_speed", side)
        result = measured.json()
        ops, seconds = result["ops"], result["schedule_seconds"]
        row(ops, seconds, ops / seconds, result["check_seconds"], measured.megabytes)


def simulator() -> None:
    header(["PEs x lanes", "simulator, cycles a second", "Verilator", "ratio"])
    for lanes in [1, 8]:
        folder = build("alarm", f"--pes 8 --lanes {lanes}")[0]
        reports = [valpd("verify", folder, "--random", 0).json() for _ in range(5)]
        ours = max(report["simulator_cycles_per_second"] for report in reports)
        theirs = max(report["verilator_cycles_per_second"] for report in reports)
        row(f"8 x {lanes}", ours, theirs, ours / theirs)


def reference() -> None:
    header(["network", "reference, cases a second", "pyAgrum", "ratio"])
    ours, theirs = reference_rate("alarm", 100_000), pyagrum_rate("alarm", 2_000)
    row("alarm", ours, theirs, ours / theirs)


def sweep() -> None:
    header(["sweep", "points", "fit", "on the front", "seconds"])
    folder = WORK / "sweep"
    shutil.rmtree(folder, ignore_errors=True)
    explored = valpd("explore", network("hepar2"), "--device", "ecp5-45k", "-o", folder)
    points = explored.json()["points"]
    counts = [sum(point[key] for point in points) for key in ["fits", "pareto"]]
    row("hepar2 on ecp5-45k", len(points), *counts, explored.seconds)


ROUTES = [
    ("child", "--board icebreaker", 8),
    ("alarm", "--board icebreaker", 8),
    ("child", "--device ice40-up5k --goal throughput", 8),
    ("insurance", "--device ecp5-85k --pes 8", 156),
    ("alarm", "--device ecp5-85k --goal latency", 156),
    ("alarm", "--device ecp5-85k --goal throughput", 156),
]


def routes() -> None:
    header(
        ["network", "flags", "PEs x lanes x interleave", "LUTs", "RAMs", "DSPs", "MHz"]
        + ["latency, us", "queries a second", "the part's limit", "emitted C, one core"]
    )
    for name, flags, device_dsps in ROUTES:
        folder, built = build(name, flags)
        design, routed = built.json(), valpd("synth", folder).json()
        shape = f"{design['pes']} x {design['lanes']} x {design['interleave']}"
        figures = [routed[key] for key in ["luts", "brams", "dsps", "mhz"]]
        at_its_clock = routed["board"] or routed
        figures += [at_its_clock["latency_us"], at_its_clock["queries_per_second"]]
        limit = device_dsps * at_its_clock["mhz"] * 1e6 / design["ops"]
        row(name, f"`{flags}`", shape, *figures, limit, c_rate(name))


ALARMS = "--alarm LVFAILURE=TRUE:0.5 --alarm DISCONNECT=TRUE:0.5"


def named() -> None:
    header(["module", "logic cells", "RAMs", "DSPs", "MHz", "latency, cycles", "cycles a query"])
    folder = WORK / "monitor"
    for module, alarms, flags in [
        ("the core", "", []),
        ("named ports", "", ["--named"]),
        ("named ports, two alarms", ALARMS, ["--named"]),
    ]:
        design = valpd("build", network("alarm"), *f"{MONITOR} {alarms}".split(), "-o", folder)
        ports = design.json()["named_ports"] if flags else design.json()
        routed = valpd("synth", folder, *flags).json()
        figures = [routed[key] for key in ["luts", "brams", "dsps", "mhz"]]
        row(module, *figures, ports["latency_cycles"], ports["cycles_per_query"])


def main() -> None:
    every = [circuits, latency, networks, large, scheduler, simulator, reference, python]
    every += [
        cpu,
        c_sizes,
        vexriscv,
        avr,
        sweep,
        named,
        monitors,
        unrolled_estimates,
        routes,
        outside,
    ]
    every += [filter_speed, filter_drift, filter_routes, protection, upsets]
    every += [logarithms, log_estimates, psdds]
    tables: dict[str, Callable[[], None]] = {table.__name__: table for table in every}
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("table", nargs="*", help=f"of {', '.join(tables)}; by default all")
    names = parser.parse_args().table or list(tables)
    for name in names:
        if name not in tables:
            parser.error(f"there is no table {name}")
    for name in names:
        print(f"\n## {name}\n")
        tables[name]()


if __name__ == "__main__":
    main()
