"""A filter in software and on FPGAs, for the battery monitor that VALPD_CORPUS holds."""

import csv
import importlib
import itertools
import json
import math
import subprocess
import time
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pyagrum
from common import BINARIES, WORK, corpus, header, row, run, valpd

SENSORS = ["throttle", "vpack", "vbus", "ibat", "temp"]
FAULTS = ["cell", "connector", "voltmeter", "ammeter"]
TARGETS = ["--targets", ",".join(FAULTS)]
ROLES = ["--observable", ",".join(SENSORS), *TARGETS]
READINGS = " ".join(f"--reading {name}=12" for name in SENSORS[1:])
WHOLE_JOB = f"--device ice40-up5k --targets action {READINGS}"
MILLION = 1_000_000
numpy: Any = importlib.import_module("numpy")


@dataclass
class Node:
    """The tables have an axis for each parent, and then one of their own."""

    states: list[str]
    parents: list[str]
    edges: list[float]
    table: Any
    later: Any = None


def monitor(file: str) -> str:
    return (corpus("the filters' model is") / "monitor" / file).read_text()


def battery() -> Path:
    path = WORK / "battery.xdsl"
    path.write_text(monitor("battery.xdsl"))
    return path


def flights(steps: int) -> Path:
    """The flight, again and again, as one sequence."""
    heading, *lines = monitor("flight.csv").splitlines(keepends=True)
    path = WORK / f"flights-{steps}.csv"
    with path.open("w") as file:
        file.writelines(itertools.chain([heading], itertools.islice(itertools.cycle(lines), steps)))
    return path


def read_nodes() -> dict[str, Node]:
    root, nodes = ElementTree.parse(battery()), dict[str, Node]()
    for element in root.iterfind("*/cpt"):
        parents, edges, numbers = (
            element.findtext(tag, "").split() for tag in ["parents", "intervals", "probabilities"]
        )
        name, states = element.attrib["id"], [s.attrib["id"] for s in element.iterfind("state")]
        table = numpy.array(numbers, float).reshape([len(nodes[p].states) for p in parents] + [-1])
        if states:
            nodes[name] = Node(states, parents, [float(edge) for edge in edges], table)
        else:
            nodes[name].later = table
    return nodes


def read_flight(nodes: dict[str, Node]) -> list[tuple[int, ...]]:
    """Each sensor's state, or -1."""

    def state(node: Node, cell: str) -> int:
        if not cell:
            return -1
        return bisect_right(node.edges, float(cell)) - 1 if node.edges else node.states.index(cell)

    steps = csv.DictReader(monitor("flight.csv").splitlines())
    return [tuple(state(nodes[name], step[name]) for name in SENSORS) for step in steps]


def joint(tables: Iterator[Any]) -> Any:
    product = numpy.ones(1)
    for table in tables:
        product = numpy.kron(product, table)
    return product


def by_numpy(nodes: dict[str, Node], flight: list[tuple[int, ...]]) -> Iterator[float]:
    """A hidden Markov model over the joint faults. It works out each likelihood once."""
    move, belief = joint(nodes[n].later for n in FAULTS), joint(nodes[n].table for n in FAULTS)
    members = numpy.array(list(numpy.ndindex(*(len(nodes[name].states) for name in FAULTS))))
    sums = numpy.hstack([numpy.eye(own.max() + 1)[own] for own in members.T]).T
    axes, known = {name: at for at, name in enumerate(FAULTS + SENSORS)}, {}
    for step in flight:
        if step not in known:
            operands = []
            for name, state in zip(SENSORS, step, strict=True):
                table = nodes[name].table
                table = table if state < 0 else table * numpy.eye(table.shape[-1])[state]
                operands += [table, [axes[member] for member in [*nodes[name].parents, name]]]
            known[step] = numpy.einsum(*operands, range(len(FAULTS)), optimize=True).ravel()
        belief = belief * known[step]
        belief /= belief.sum()
        yield (sums @ belief)[0]
        belief = belief @ move


def by_pyagrum(nodes: dict[str, Node], flight: list[tuple[int, ...]]) -> Iterator[float]:
    """pyAgrum has no filter. This asks one slice, with the belief as a likelihood."""
    model, move = pyagrum.BayesNet(), joint(nodes[name].later for name in FAULTS)
    members = numpy.array(list(numpy.ndindex(*(len(nodes[name].states) for name in FAULTS))))
    model.cpt(model.add("joint", len(members))).fillWith(1 / len(members))
    for name, node in nodes.items():
        model.add(name, len(node.states))
        for parent in ["joint"] if name in FAULTS else reversed(node.parents):
            model.addArc(parent, name)
        own = (
            numpy.eye(len(node.states))[members[:, FAULTS.index(name)]] if name in FAULTS else None
        )
        model.cpt(name)[:] = node.table if own is None else own
    engine, belief = pyagrum.LazyPropagation(model), joint(nodes[name].table for name in FAULTS)
    engine.setNumberOfThreads(1)
    for step in flight:
        findings = {name: state for name, state in zip(SENSORS, step, strict=True) if state >= 0}
        engine.setEvidence({"joint": belief.tolist(), **findings})
        engine.makeInference()
        posteriors = [engine.posterior(name).tolist() for name in FAULTS]
        yield posteriors[0][0]
        belief = engine.posterior("joint").toarray() @ move


def command(model: Path, steps: int) -> list[str]:
    return [str(BINARIES / "valpd"), "filter", str(model), "--cases", str(flights(steps)), *TARGETS]


def marginals(model: Path, steps: int, *flags: str) -> Iterator[list[float]]:
    with subprocess.Popen([*command(model, steps), *flags], stdout=subprocess.PIPE) as process:
        for line in process.stdout or []:
            yield [p for own in json.loads(line)["marginals"].values() for p in own.values()]
    if process.returncode:
        raise SystemExit(f"filter failed on {model}")


def by_c(flight: list[tuple[int, ...]]) -> tuple[float, list[float]]:
    folder, harness = WORK / "battery-c", Path(__file__).with_name("filter_harness.c")
    valpd("emit-c", battery(), *ROLES, "-o", folder).text()
    sources = [harness, folder / "battery.c"]
    run("cc", "-O2", "-march=native", "-I", folder, *sources, "-o", folder / "run").text()
    states = " ".join(str(state) for step in flight for state in step)
    output = subprocess.check_output([folder / "run"], input=states, text=True)
    seconds, *answers = map(float, output.split())
    return seconds, answers


def filter_speed() -> None:
    header(["filter", "steps", "seconds a million steps", "MB"])
    for steps in [MILLION, 10 * MILLION]:
        ran = run("sh", "-c", '"$@" >/dev/null', "sh", *command(battery(), steps))
        ran.text()
        row(
            "`valpd filter`, CSV in and JSON out",
            steps,
            ran.seconds * MILLION / steps,
            ran.megabytes,
        )
    nodes = read_nodes()
    flight = read_flight(nodes)
    ours = [step[0] for step in marginals(battery(), len(flight))]

    def report(name: str, steps: int, seconds: float, theirs: list[float]) -> None:
        if max(abs(a - b) for a, b in zip(ours, theirs[: len(ours)], strict=True)) > 1e-9:
            raise SystemExit(f"valpd and {name} disagree")
        row(name, steps, seconds * MILLION / steps, "")

    report("the emitted C", MILLION, *by_c(flight))
    for name, peer, rounds in [("NumPy, by hand", by_numpy, 100), ("pyAgrum", by_pyagrum, 1)]:
        start = time.process_time()
        theirs = list(peer(nodes, flight * rounds))
        report(name, len(theirs), time.process_time() - start, theirs)


def filter_drift() -> None:
    header(["format", "steps", "bound", "worst relative error", "worst absolute error"])
    for flags in [["--device", "ice40-up5k"], ["--max-error", "1e-9"]]:
        folder = WORK / "battery-drift"
        design = valpd("build", battery(), *ROLES, *flags, "-o", folder).json()
        relative = absolute = 0.0
        right = marginals(folder, MILLION, "--engine", "reference")
        for steps in zip(marginals(folder, MILLION), right, strict=True):
            for a, b in zip(*steps, strict=True):
                relative, absolute = max(relative, abs(a / b - 1)), max(absolute, abs(a - b))
        exponent = 2 * MILLION * math.log1p(design["error_bound"])
        bound = math.expm1(exponent) if exponent < 1 else "none"
        row(design["format"], MILLION, bound, relative, absolute)


def filter_routes() -> None:
    header(
        ["flags", "PEs x lanes x interleave", "LUTs", "RAMs", "MHz", "cycles a sample", "a second"]
    )
    twelve = "--device ecp5-85k --channels 12 --lanes 12 --pes 3"
    for flags in ["--device ice40-up5k", WHOLE_JOB, "--device ecp5-85k", twelve]:
        folder = WORK / "battery"
        design = valpd("build", battery(), *ROLES, *flags.split(), "-o", folder).json()
        routed, cycles = (
            valpd("synth", folder, "--named").json(),
            design["named_ports"]["cycles_per_query"],
        )
        shape = f"{design['pes']} x {design['lanes']} x {design['interleave']}"
        figures = [routed[key] for key in ["luts", "brams", "mhz"]]
        row(f"`{flags}`", shape, *figures, cycles, routed["mhz"] * 1e6 / cycles)
