"""The rates of the reference and of pyAgrum, with all marginals, on one thread."""

import random
import time

import pyagrum
from common import BINARIES, network, run


def reference_rate(name: str, cases: int) -> float:
    output = run(BINARIES / "examples/reference_speed", network(name), cases).text()
    return float(output.split("all marginals: ")[1].split()[0])


def pyagrum_rate(name: str, count: int) -> float:
    """Cases like those of the reference's benchmark: a quarter of the variables observed."""
    model = pyagrum.loadBN(str(network(name)))
    engine = pyagrum.LazyPropagation(model)
    engine.setNumberOfThreads(1)
    nodes, rng = sorted(model.nodes()), random.Random(1)
    sizes = {node: model.variable(node).domainSize() for node in nodes}
    cases = [
        {node: rng.randrange(sizes[node]) for node in nodes if rng.random() < 0.25}
        for _ in range(count)
    ]
    answered, seconds = 0, 0.0
    for evidence in cases:
        start = time.process_time()
        try:
            engine.setEvidence(evidence)
            engine.makeInference()
            for node in nodes:
                engine.posterior(node)
        except pyagrum.GumException:
            continue
        answered, seconds = answered + 1, seconds + time.process_time() - start
    return answered / seconds
