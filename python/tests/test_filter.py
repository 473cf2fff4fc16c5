"""Filtering, against pyAgrum on the unrolled network, and pgmpy's filter."""

import itertools
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pyagrum as gum
import pytest
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import DBNInference
from pgmpy.models import DynamicBayesianNetwork

import valpd

STEPS = pd.DataFrame(
    {"vibration": ["calm", "rough", None, "rough"], "flow": ["normal", "weak", "weak", "stopped"]},
    index=pd.date_range("2024-01-01", periods=4),
)


def rows(rng, count, size):
    table = np.array([[rng.random() ** 3 + 0.01 for _ in range(size)] for _ in range(count)])
    return table / table.sum(1, keepdims=True)


def load(sizes, now, earlier, first, later):
    """Through GeNIe's file. A table has a row for each state of `now`, and then of `earlier`."""

    def body(parents, table):
        numbers = " ".join(map(repr, table.ravel().tolist()))
        return (
            f"<parents>{' '.join(parents)}</parents><probabilities>{numbers}</probabilities></cpt>"
        )

    text = "<smile><nodes>"
    for name, size in sizes.items():
        states = "".join(f'<state id="{state}"/>' for state in range(size))
        text += f'<cpt id="{name}" dynamic="plate">{states}{body(now[name], first[name])}'
    text += '</nodes><dynamic numslices="2">'
    for name in filter(earlier.get, sizes):
        text += f'<cpt id="{name}" order="1">{body(earlier[name], later[name])}'
    Path("random.xdsl").write_text(text + "</dynamic></smile>")
    return valpd.load("random.xdsl")


def random_pair(rng, slices):
    """A dynamic network, and so many of its slices in pyAgrum."""
    sizes = {name: rng.randint(2, 3) for name in "ABCD"}
    now = {name: rng.sample("ABCD"[:at], min(at, 2)) for at, name in enumerate(sizes)}
    earlier = {name: rng.sample("ABC", rng.randint(name == "A", 2)) for name in sizes}
    theirs, first, later = gum.BayesNet(), {}, {}
    for at, name in itertools.product(range(slices), sizes):
        read = [f"{parent}{at - 1}" for parent in earlier[name] if at]
        parents = [f"{parent}{at}" for parent in now[name]] + read
        givens = list(itertools.product(*(range(sizes[parent[0]]) for parent in parents)))
        table = (later if read else first).setdefault(name, rows(rng, len(givens), sizes[name]))
        child = theirs.add(f"{name}{at}", sizes[name])
        for parent in parents:
            theirs.addArc(theirs.idFromName(parent), child)
        for given, row in zip(givens, table, strict=True):
            theirs.cpt(child)[dict(zip(parents, given, strict=True))] = row.tolist()
    return load(sizes, now, earlier, first, later), theirs


@pytest.mark.parametrize("seed", range(5))
def test_each_engine_agrees_with_pyagrum(seed):
    rng = random.Random(seed)
    network, theirs = random_pair(rng, 6)
    steps = [{name: rng.choice(["0", "1", None]) for name in "CD"} for _ in range(6)]
    engine, right, logarithms = gum.LazyPropagation(theirs), [], [0.0]
    for at, step in enumerate(steps):
        for name in filter(step.get, step):
            engine.addEvidence(f"{name}{at}", step[name])
        engine.makeInference()
        logarithms.append(np.log(engine.evidenceProbability()))
        right.append([p for name in "ABCD" for p in engine.posterior(f"{name}{at}").tolist()])
    right = np.column_stack([right, np.diff(logarithms)])
    cases, design = pd.DataFrame(steps), network.build("core", pes=1)
    assert network.filter(cases).to_numpy() == pytest.approx(right, abs=1e-12)
    assert network.filter(cases, engine="c").to_numpy() == pytest.approx(right, abs=1e-12)
    assert design.filter(cases).to_numpy() == pytest.approx(right, abs=1e-3)


def test_it_agrees_with_the_filter_of_pgmpy():
    rng = random.Random(1)
    start, move, seen = rows(rng, 1, 3), rows(rng, 3, 3), rows(rng, 3, 2)
    theirs = DynamicBayesianNetwork([(("X", 0), ("Y", 0)), (("X", 0), ("X", 1))])
    theirs.add_cpds(
        TabularCPD(("X", 0), 3, start.T),
        TabularCPD(("X", 1), 3, move.T, [("X", 0)], [3]),
        *(TabularCPD(("Y", at), 2, seen.T, [("X", at)], [3]) for at in (0, 1)),
    )
    now, earlier = {"X": [], "Y": ["X"]}, {"X": ["X"]}
    stepper = load({"X": 3, "Y": 2}, now, earlier, {"X": start, "Y": seen}, {"X": move}).stepper()
    evidence = {("Y", at): rng.randrange(2) for at in range(6)}
    for (_, at), state in evidence.items():
        # Asked for several slices at once, pgmpy 1.1.2 is wrong from the third on.
        right = DBNInference(theirs).forward_inference(
            [("X", at)], dict([*evidence.items()][: at + 1])
        )
        found = stepper.step({"Y": state}).marginals["X"]
        assert list(found.values()) == pytest.approx(right["X", at].values, abs=1e-12)


def test_a_stepper_gives_the_rows_of_the_frame():
    pump = valpd.load("pump")
    frame, ahead, stepper = pump.filter(STEPS), pump.filter(STEPS, ahead=2), pump.stepper()
    assert frame.index.equals(STEPS.index)
    for _ in range(2):
        for at, (when, row) in enumerate(STEPS.iterrows()):
            answer = stepper.step(row)
            assert answer.step == at
            assert answer.ln_pr_evidence == pytest.approx(frame["ln_pr_evidence"][when])
            assert answer.marginals["bearing"] == pytest.approx(dict(frame["bearing"].loc[when]))
            later = stepper.predict(2).marginals["bearing"]
            assert later == pytest.approx(dict(ahead["bearing"].loc[when]))
        stepper.restart()


def test_a_bad_sample_costs_only_itself():
    pump, bad, gap = valpd.load("pump"), STEPS.copy(), STEPS.copy()
    bad.iloc[1, 0], gap.iloc[1] = "purple", None
    with pytest.warns(valpd.ValpdWarning, match="purple"):
        found = pump.filter(bad)
    right = pump.filter(gap)
    assert found.iloc[1].isna().all() and found.iloc[2:].equals(right.iloc[2:])

    stepper = pump.stepper()
    with pytest.raises(valpd.Error, match="no variable"):
        stepper.step({"vibes": "calm"})
    with pytest.raises(valpd.ImpossibleEvidence):
        stepper.step({"bearing": "seized"})
    assert stepper.step().marginals["bearing"] == pytest.approx(pump.query().marginals["bearing_1"])


def test_sequences_and_the_picture():
    pump = valpd.load("pump")
    both = pd.concat([STEPS.assign(unit=1), STEPS.assign(unit=2)]).sort_index(kind="stable")
    found = pump.filter(both, sequence="unit", smooth=True, svg="out.svg")
    assert found.iloc[1::2].equals(pump.filter(STEPS, smooth=True))
    assert "bearing, in sequence 2" in Path("out.svg").read_text()


def test_a_level_of_the_index_can_tell_sequences_apart():
    pump, both = valpd.load("pump"), pd.concat({1: STEPS, 2: STEPS}, names=["unit", "time"])
    assert pump.filter(both, sequence="unit").loc[2].equals(pump.filter(STEPS))
    assert pump.learn(both, sequence="unit", iterations=1).json["cases"] == 2
    for method in (pump.filter, lambda cases: pump.learn(cases, iterations=1)):
        with pytest.warns(valpd.ValpdWarning, match="one sequence"):
            method(both)
