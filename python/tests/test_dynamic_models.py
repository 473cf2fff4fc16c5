"""Dynamic networks from the other libraries and from files, and learning them."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pyagrum as gum
import pytest
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import DBNInference
from pgmpy.models import DynamicBayesianNetwork

import valpd

PLATE = Path(__file__).parents[2] / "circuits/tests/formats/fixtures/pump.xdsl"
SIZES = {"u": 2, "x": 3, "y": 2}
EDGES = [(("u", 0), ("x", 0)), (("x", 0), ("y", 0)), (("x", 0), ("x", 1)), (("u", 0), ("u", 1))]
FAMILIES = [
    [("u", 0)],
    [("x", 0), ("u", 0)],
    [("y", 0), ("x", 0)],
    [("u", 1), ("u", 0)],
    [("x", 1), ("x", 0), ("u", 1)],
    [("y", 1), ("x", 1)],
]


def from_families(families, states=lambda node: list(range(SIZES[node[0]]))):
    """The same numbers for the same states, in whatever order `states` lists them."""
    rng, model = np.random.default_rng(1), DynamicBayesianNetwork(EDGES)
    for family in families:
        size, *sizes = (SIZES[name] for name, _ in family)
        values = np.moveaxis(rng.dirichlet(np.ones(size), sizes), -1, 0)
        for axis, node in enumerate(family):
            values = values.take([int(str(state)[-1]) for state in states(node)], axis)
        names = {node: states(node) for node in family}
        table = values.reshape(size, -1)
        model.add_cpds(TabularCPD(family[0], size, table, family[1:] or None, sizes or None, names))
    return model


def test_pgmpy_gives_its_own_answers():
    model = from_families(FAMILIES)
    asked = [("x", 2), ("u", 2)]
    right = DBNInference(model).forward_inference(asked, {("y", 0): 1, ("y", 1): 0, ("y", 2): 1})
    found = valpd.from_pgmpy(model).query({"y": 1, "y_1": 0, "y_2": 1}, slices=3).marginals
    for name, at in asked:
        assert list(found[f"{name}_{at}"].values()) == pytest.approx(right[name, at].values)


def test_pgmpys_states_go_by_name_and_a_table_may_serve_both_slices():
    def named(node):
        return [f"s{at}" for at in range(SIZES[node[0]])][:: -1 if node[1] else 1]

    plain = valpd.from_pgmpy(from_families(FAMILIES[:5]), slices=3)
    turned = valpd.from_pgmpy(from_families(FAMILIES[:5], named), slices=3)
    assert turned.states["x_2"] == ("s0", "s1", "s2")
    assert turned.parents["x_2"] == ("u_2", "x_1")
    assert all((turned.tables()[name] == table).all() for name, table in plain.tables().items())
    assert (turned.tables()["y_2"] == turned.tables()["y"]).all()
    turned.save("turned.xdsl")
    assert valpd.load("turned.xdsl").tables()["x_2"] == pytest.approx(turned.tables()["x_2"])


def test_pgmpys_structure_alone_is_a_start_for_learning():
    states = {name: range(size) for name, size in SIZES.items()}
    with pytest.raises(valpd.Error, match="no table"):
        valpd.from_pgmpy(DynamicBayesianNetwork(EDGES))
    start = valpd.from_pgmpy(DynamicBayesianNetwork(EDGES), states=states)
    steps = pd.DataFrame(
        {"run": [1, 2, 1, 2, 1], "u": [0, 1, 1, 1, 0], "x": 0, "y": [0, 1, 1, 1, 1]}
    )
    learned = start.learn(steps, sequence="run")
    assert learned.cases == 2
    assert learned.parameters["u_1"] == pytest.approx([0, 1, 0.5, 0.5])
    assert learned.network.tables()["y"][0] == pytest.approx([0.2, 0.8])
    assert learned.network.filter(steps, sequence="run").shape == (5, 8)


def test_pyagrum_gives_the_answers_of_its_unrolling():
    gum.initRandom(4)
    model = gum.fastBN("c[3]->a0{p|q}->b0[3];a0->at{q|p}<-c;bt[3]<-at;b0->bt;c->bt")
    unrolled = gum.BayesNet()
    for at, suffix in enumerate("0tt"):
        for name in ["c", "a" + suffix, "b" + suffix][at > 0 :]:
            table = model.cpt(name)
            rename = {"0": str(max(at - 1, 0)), "t": str(at)}
            names = [n[0] + rename.get(n[1:], "") for n in table.names]
            labels = list(model.variable(name.replace("t", "0")).labels())
            unrolled.add(gum.LabelizedVariable(names[0], "", labels))
            for parent in names[1:]:
                unrolled.addArc(parent, names[0])
            for cell in table.loopIn():
                states = cell.todict(withLabels=True)
                copy = {new: states[old] for new, old in zip(names, table.names, strict=True)}
                unrolled.cpt(names[0])[copy] = table[cell]
    engine = gum.LazyPropagation(unrolled)
    engine.setEvidence({"b2": "1", "a0": "q"})
    network = valpd.from_pyagrum(model, dynamic=True, slices=3)
    found = network.query({"b_2": "1", "a": "q"}).marginals
    for ours, theirs in [("c", "c"), ("a_1", "a1"), ("a_2", "a2"), ("b_1", "b1")]:
        assert list(found[ours].values()) == pytest.approx(engine.posterior(theirs).tolist())
    with pytest.raises(valpd.Error, match="cannot hold"):
        network.save("differing.xdsl")


def test_pyagrums_names_are_never_guessed():
    model = gum.fastBN("a0->at<-weight")
    assert valpd.from_pyagrum(model).variables == ["a0", "at", "weight"]
    with pytest.raises(valpd.Error, match="'weight' is in a slice"):
        valpd.from_pyagrum(model, dynamic=True)
    with pytest.raises(valpd.Error, match="back in time"):
        valpd.from_pyagrum(gum.fastBN("at->a0"), dynamic=True)


def test_slices_are_a_keyword_of_loading_and_of_each_question():
    network = pickle.loads(pickle.dumps(valpd.load(PLATE)))
    assert network.variables[-3:] == ["seal_2", "drip_2", "scrap"]
    longer, evidence = valpd.load(PLATE, slices=5), {"drip_4": {"yes": 3, "no": 1}}
    assert network.query(evidence, slices=5).marginals == longer.query(evidence).marginals
    cases = pd.DataFrame({"drip_4": ["yes", "no"]})
    assert network.posteriors(cases, slices=5).equals(longer.posteriors(cases))
    assert (
        network.learn(cases, slices=5, gates="links", iterations=1).network.variables
        == longer.variables
    )
    with pytest.warns(valpd.ValpdWarning, match="unrolled"):
        assert len(longer.to_pgmpy()) == 12
    with pytest.raises(valpd.Error, match="xdsl"):
        network.save("pump.bif")


def test_a_file_that_cannot_be_unrolled_is_still_filtered():
    Path("long.xdsl").write_text(PLATE.read_text().replace('"3"', '"4000000000"'))
    network = valpd.load("long.xdsl")
    assert len(network.filter(pd.DataFrame({"drip": ["yes"]}))) == 1
    with pytest.raises(valpd.TooLarge):
        network.query()


@pytest.mark.parametrize("previous", ["B=A", ["B=A"], {"B": "A"}, ("B", "A"), [("B", "A")]])
def test_previous_in_each_form(figure5, previous):
    right = pytest.approx(0.59 * 0.1 + 0.41 * 0.8)
    loaded = valpd.load("figure5", previous=previous, slices=2)
    assert loaded.query().marginals["B_1"]["true"] == right
    assert figure5.query(previous=previous, slices=2).marginals["B_1"]["true"] == right
    assert figure5.filter(np.array([[-1], [-1]]), previous=previous)[1, 0] == right


def test_a_sweep_saves_the_time_for_its_commands():
    for at, network in enumerate([valpd.load(PLATE), valpd.load("figure5", previous="B=A")]):
        network.explore(f"sweep{at}", device="ice40-up5k", pes=1, lanes=1, interleave=1, commands=1)
        (copy,) = Path(f"sweep{at}").glob("network-*")
        previous = {"B": "A"} if at else None
        assert valpd.load(copy, previous=previous).variables == network.variables
        assert ("--previous" in Path(f"sweep{at}/commands.txt").read_text()) == bool(at)
