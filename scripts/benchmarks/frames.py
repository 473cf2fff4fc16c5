"""The Python package beside pyAgrum: a DataFrame of cases in, and one of all posteriors out."""

import importlib
import math
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import pyagrum
from common import header, network, row

CASES = 100_000
# pyAgrum's time is in proportion to its cases, and all of them would take minutes.
PEER_CASES = 4_000
LOOP_CASES = 500
ROUNDS = 5


def draw_cases(states: dict[str, tuple[str, ...]]) -> Any:
    """As in the reference's benchmark, a quarter of the variables are observed."""
    numpy, pandas = map(importlib.import_module, ["numpy", "pandas"])
    rng, columns = numpy.random.default_rng(1), {}
    for name, own in states.items():
        codes = numpy.where(rng.random(CASES) < 0.25, rng.integers(len(own), size=CASES), -1)
        columns[name] = pandas.Categorical.from_codes(codes, own)
    return pandas.DataFrame(columns)


def by_pyagrum(model: Any, cases: Any, threads: int) -> Any:
    engine, rows = pyagrum.LazyPropagation(model), []
    engine.setNumberOfThreads(threads)
    nodes = [model.idFromName(name) for name in cases.columns]
    width = sum(model.variable(node).domainSize() for node in nodes)
    for case in cases.to_dict("records"):
        try:
            engine.setEvidence({name: s for name, s in case.items() if isinstance(s, str)})
            engine.makeInference()
            rows.append([p for node in nodes for p in engine.posterior(node).tolist()])
        except pyagrum.GumException:
            rows.append([math.nan] * width)
    return type(cases)(rows, cases.index)


def pyagrum_loop(engine: Any, cases: list[dict[str, str]]) -> Callable[[], object]:
    """One engine serves all calls, and its posteriors are not turned into Python's numbers."""
    nodes = sorted(engine.BN().nodes())
    engine.setNumberOfThreads(1)

    def loop() -> None:
        for case in cases:
            engine.setEvidence(case)
            engine.makeInference()
            for node in nodes:
                engine.posterior(node)

    return loop


def rate(
    cases: int,
    work: Callable[[], object],
    rounds: int = ROUNDS,
    clock: Callable[[], float] = time.perf_counter,
) -> float:
    seconds = []
    for _ in range(rounds):
        start = clock()
        work()
        seconds.append(clock() - start)
    return cases / min(seconds)


def compare() -> None:
    valpd = importlib.import_module("valpd")
    warnings.filterwarnings("ignore", ".*probability zero")
    ours = valpd.load(network("alarm"))
    model, categorical = ours.to_pyagrum(), draw_cases(ours.states)
    text = categorical.astype("str").where(categorical.notna())
    few = text[:PEER_CASES]
    right, found = by_pyagrum(model, few, 1).to_numpy(), ours.posteriors(few).to_numpy()
    # pyAgrum gives posteriors for some of the impossible cases too.
    possible = found[:, 0] >= 0
    if possible.mean() < 0.9 or not abs(found - right)[possible].max() < 1e-9:
        raise SystemExit("valpd and pyAgrum disagree")

    threads = len(os.sched_getaffinity(0))
    peer = max(rate(len(few), partial(by_pyagrum, model, few, count), 1) for count in {1, threads})
    rates = {
        "`posteriors`, columns of text": rate(CASES, lambda: ours.posteriors(text)),
        "`posteriors`, categorical columns": rate(CASES, lambda: ours.posteriors(categorical)),
    }
    for name, value in rates.items():
        row(threads, name, value, peer, value / peer)

    single = [case.dropna().to_dict() for _, case in few[possible][:LOOP_CASES].iterrows()]
    loop_rate = partial(rate, len(single), clock=time.process_time)
    value = loop_rate(lambda: [ours.query(case).marginals for case in single])
    engines = [pyagrum.LazyPropagation(model), pyagrum.ShaferShenoyInference(model)]
    peer = max(loop_rate(pyagrum_loop(engine, single)) for engine in engines)
    row(threads, "`query` in a loop", value, peer, value / peer)


def python() -> None:
    """Installs the wheel, and measures on all cores and on one."""
    install = [sys.executable, "-m", "pip", "install", "--quiet"]
    subprocess.run([*install, "pandas==3.1.2"], check=True)
    subprocess.run([*install, "--force-reinstall", "--no-deps", "."], check=True)
    header(["cores", "valpd", "cases a second", "pyAgrum", "ratio"])
    one_core = ["taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))]
    for limit in [[], one_core]:
        subprocess.run([*limit, sys.executable, __file__], check=True)


if __name__ == "__main__":
    compare()
