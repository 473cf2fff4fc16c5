"""Influence diagrams, from files and from pyAgrum."""

import itertools
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pyagrum as gum
import pytest

import valpd

PAGE = Path(__file__).parents[2] / "docs/reference/decisions.md"


@pytest.fixture
def bearing():
    Path("b.xdsl").write_text(PAGE.read_text().split("```")[1].removeprefix("xml\n"))
    return valpd.load("b.xdsl")


def test_a_diagram_decides_as_the_command_does_and_survives_pickling(bearing, command):
    decided = pickle.loads(pickle.dumps(bearing)).decide({"test": "listen"})
    assert decided.json == command("decide", "b.xdsl", "-e", "test=listen")
    assert (decided.actions, decided.awaited) == ({"service": "run"}, ["noise"])
    assert decided.policy["service"].rules[1] == valpd.Rule(
        when={"noise": "loud"}, action="replace"
    )
    assert "best action" in pickle.loads(pickle.dumps(decided)).svg()
    assert 'data-kind="utility"' in bearing._repr_svg_()
    assert list(bearing.tables()) == ["wear", "noise"]
    assert bearing.inspect().decisions["service"]["knows"] == ["test", "noise"]
    lines = bearing.decide_each(pd.DataFrame({"noise": ["quiet", "loud"]}), {"test": "listen"})
    assert [line["actions"]["service"] for line in lines] == ["run", "replace"]
    bearing.save("again.xdsl")
    assert valpd.load("again.xdsl").decide().meu == pytest.approx(-16.8)
    for refused in (bearing.to_pgmpy, lambda: bearing.save("b.bif")):
        with pytest.raises(valpd.Error, match="influence diagram"):
            refused()


def test_a_design_decides_and_shows_no_helper(bearing):
    design = bearing.build("d", pes=1, observable=["test", "noise"], targets=["service", "wear"])
    assert design.variables == design.network.variables == bearing.variables
    assert design.decide({"test": "listen", "noise": "loud"}).actions == {"service": "replace"}
    assert design.network.decide().meu == pytest.approx(-16.8)


def test_pyagrums_lopsided_tables_cross_both_ways():
    model = gum.fastID("$u<-a[2]->c[4]->*d[3]->$u;b[3]->c;b->$u")
    model.cpt("a").fillWith([0.3, 0.7])
    model.cpt("b").fillWith([0.2, 0.3, 0.5])

    def chance(a, b, c):
        weights = [1 + (5 * a + 3 * b + state) ** 2 % 7 for state in range(4)]
        return weights[c] / sum(weights)

    def worth(a, b, d):
        return (7 * a + 3 * b + 5 * d) ** 2 % 11 - 4

    for a, b in itertools.product(range(2), range(3)):
        model.cpt("c")[{"a": a, "b": b}] = [chance(a, b, c) for c in range(4)]
        for d in range(3):
            model.utility("u")[{"a": a, "b": b, "d": d}] = worth(a, b, d)

    def gain(c, d):
        priors = itertools.product(enumerate([0.3, 0.7]), enumerate([0.2, 0.3, 0.5]))
        return sum(p * q * chance(a, b, c) * worth(a, b, d) for (a, p), (b, q) in priors)

    meu = sum(max(gain(c, d) for d in range(3)) for c in range(4))
    network = valpd.from_pyagrum(model)
    assert network.decide().meu == pytest.approx(meu)
    back = network.to_pyagrum()
    assert back.utility("u")[{"a": 1, "b": 2, "d": 1}] == worth(1, 2, 1)
    assert valpd.from_pyagrum(back).decide().meu == pytest.approx(meu)


def test_the_rules_of_memory_are_told_in_both_directions(bearing):
    with pytest.warns(valpd.ValpdWarning, match="limited memory"):
        model = bearing.to_pyagrum()
    assert valpd.from_pyagrum(model).decide().meu == pytest.approx(-16.8)
    model.eraseArc("test", "service")
    with pytest.warns(valpd.ValpdWarning, match="no forgetting"):
        valpd.from_pyagrum(model).decide()


def test_a_filter_gives_each_steps_action():
    Path("d.xdsl").write_text("""<smile id="d"><nodes>
        <cpt id="x" dynamic="plate"><state id="a"/><state id="b"/>
        <probabilities>1 0</probabilities></cpt>
        <decision id="d" dynamic="plate"><state id="stay"/><state id="go"/></decision>
        <utility id="u" dynamic="plate"><parents>x d</parents><utilities>0 -1 -8 2</utilities>
        </utility></nodes><dynamic numslices="2"><cpt id="x" order="1"><parents>x</parents>
        <probabilities>0.75 0.25 0 1</probabilities></cpt></dynamic></smile>""")
    network = valpd.load("d.xdsl")
    with pytest.warns(valpd.ValpdWarning, match="row 4"):
        frame = network.filter(pd.DataFrame({"x": ["a", None, "b", "a"]}))
    assert frame["d"][:3].tolist() == ["stay", "go", "go"]
    assert frame["d"].isna().tolist() == [False, False, False, True]
    assert frame["expected_utility"].iloc[1].to_dict() == pytest.approx({"stay": -2, "go": -0.25})
    assert network.filter(np.array([[0], [1]]), columns=["x"])[:, -1].tolist() == [0, 1]
    step = network.stepper().step({"x": "a"})
    assert step.actions == {"d": "stay"}
    assert step.expected_utility["d"] == pytest.approx({"stay": 0, "go": -1})
