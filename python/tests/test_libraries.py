"""Live models give their own libraries' answers, and survive the way back."""

import numpy as np
import pandas as pd
import pyagrum as gum
import pytest
from networks import as_pgmpy, as_pyagrum, random_cases, random_evidence, random_tables
from pgmpy.factors.discrete import DiscreteFactor, TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork, DiscreteMarkovNetwork

import valpd

SEEDS = range(30)


def by_pgmpy(model, evidence):
    solver = VariableElimination(model)
    hidden = [node for node in model.nodes if node not in evidence]
    found = {node: solver.query([node], evidence, show_progress=False) for node in hidden}
    return {
        str(node): dict(zip(map(str, f.state_names[node]), f.values / f.values.sum(), strict=True))
        for node, f in found.items()
    }


def by_pyagrum(model, evidence, solver=gum.LazyPropagation):
    engine = solver(model)
    engine.setEvidence(evidence)
    return {
        name: dict(zip(model.variable(name).labels(), engine.posterior(name).tolist(), strict=True))
        for name in model.names()
    }


def assert_answers(network, evidence, right):
    found = network.query(evidence).marginals
    assert right
    for name, states in right.items():
        assert found[name] == pytest.approx(states, rel=1e-11), name


def assert_same_tables(network, other):
    assert (network.states, network.parents) == (other.states, other.parents)
    assert network.variables == other.variables
    for ours, theirs in zip(network.tables().values(), other.tables().values(), strict=True):
        assert np.array_equal(ours, theirs)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "make, take", [(as_pgmpy, valpd.from_pgmpy), (as_pyagrum, valpd.from_pyagrum)]
)
def test_a_lopsided_network_gives_both_libraries_answers_and_comes_back(seed, make, take):
    nodes = random_tables(seed)
    network = take(make(nodes))
    evidence = random_evidence(network.states, seed)
    for model in [as_pgmpy(nodes), network.to_pgmpy()]:
        assert model.check_model()
        assert_answers(network, evidence, by_pgmpy(model, evidence))
    for model in [as_pyagrum(nodes), network.to_pyagrum()]:
        assert_answers(network, evidence, by_pyagrum(model, evidence))
    assert_same_tables(network, valpd.from_pgmpy(network.to_pgmpy()))
    assert_same_tables(network, valpd.from_pyagrum(network.to_pyagrum()))
    network.save("saved.bif")
    assert_same_tables(network, valpd.load("saved.bif"))


def test_a_learnt_network_goes_back_to_both():
    start = valpd.from_pgmpy(as_pgmpy(random_tables(4)))
    learned = start.learn(random_cases(start.states, 200), iterations=3, prior=1).network
    assert learned.query().marginals != start.query().marginals
    assert_answers(learned, {}, by_pgmpy(learned.to_pgmpy(), {}))
    assert_answers(learned, {}, by_pyagrum(learned.to_pyagrum(), {}))


def numbered(parent_states=(0, 1)):
    model = DiscreteBayesianNetwork([(0, ("x", 1))], latents={0})
    rows = np.array([[0.1, 0.8], [0.9, 0.2]])[:, :: 1 if parent_states[0] == 0 else -1]
    names = {("x", 1): [True, False], 0: list(parent_states)}
    model.add_cpds(TabularCPD(0, 2, [[0.3], [0.7]]), TabularCPD(("x", 1), 2, rows, [0], [2], names))
    return model


def test_names_that_are_no_strings_keep_their_types_on_the_way_back():
    network = valpd.from_pgmpy(numbered())
    assert network.query({("x", 1): True}).marginals["0"]["0"] == pytest.approx(0.03 / 0.59)
    back = network.learn(pd.DataFrame({0: [0, 1]}), iterations=1).network.to_pgmpy()
    assert (list(back.edges), back.latents) == ([(0, ("x", 1))], {0})
    assert back.get_cpds(("x", 1)).state_names == {("x", 1): [True, False], 0: [0, 1]}


def test_a_table_that_lists_its_parents_states_in_another_order_is_read_by_name():
    assert_same_tables(valpd.from_pgmpy(numbered()), valpd.from_pgmpy(numbered((1, 0))))
    with pytest.raises(valpd.Error, match="same state_names"):
        valpd.from_pgmpy(numbered((0, 2)))


def test_a_structure_is_learnt_once_its_states_are_named():
    structure = DiscreteBayesianNetwork([("A", "B")])
    with pytest.raises(valpd.Error, match="states="):
        valpd.from_pgmpy(structure)
    start = valpd.from_pgmpy(structure, states={"A": "xy", "B": "uv"})
    cases = pd.DataFrame({"A": list("xxxy"), "B": list("uuvv")})
    tables = start.learn(cases).network.tables()
    assert tables["B"] == pytest.approx(np.array([[2 / 3, 1 / 3], [0, 1]]))


def test_a_table_must_agree_with_the_edges_and_sum_to_one():
    model = numbered()
    model.remove_edge(0, ("x", 1))
    with pytest.raises(valpd.Error, match="agree with the edges"):
        valpd.from_pgmpy(model)
    unfilled = gum.fastBN("A->B")
    unfilled.cpt("B").fillWith([1, 3, 1, 1])
    with pytest.raises(valpd.Error, match="sums to 4"):
        valpd.from_pyagrum(unfilled)
    with pytest.warns(valpd.ValpdWarning, match="scaled to 1"):
        scaled = valpd.from_pyagrum(unfilled, rescale_rows=True)
    assert scaled.tables()["B"].tolist() == [[0.25, 0.75], [0.5, 0.5]]


def test_pyagrums_kinds_of_variable_take_readings_and_come_back():
    gum.initRandom(1)
    model = gum.fastBN("R[1,3]->D[0,1.5,4.25]<-I{1|5|9}->N{0.5|2.5}")
    network = valpd.from_pyagrum(model)
    assert_answers(network, {"D": 2.5, "I": "5"}, by_pyagrum(model, {"D": 1, "I": 1}))
    back = network.to_pyagrum()
    for name in model.names():
        assert back.variable(name).toFast() == model.variable(name).toFast()
    with pytest.warns(valpd.ValpdWarning, match="pyAgrum takes it for a position"):
        assert network.query({"R": 1}).marginals["R"]["1"] == 1


def test_pyagrums_noisy_or_and_aggregators_become_tables():
    gum.initRandom(1)
    model = gum.fastBN("A;B")
    model.addNoisyOR(gum.RangeVariable("N", "", 0, 1), 0.05)
    model.addWeightedArc("A", "N", 0.9)
    model.addWeightedArc("B", "N", 0.4)
    model.addAND(gum.RangeVariable("both", "", 0, 1))
    model.addArc("A", "both")
    model.addArc("N", "both")
    assert_answers(valpd.from_pyagrum(model), {"both": 0}, by_pyagrum(model, {"both": 0}))


def test_markov_networks_give_their_libraries_answers():
    rng, model = np.random.default_rng(1), DiscreteMarkovNetwork([("A", "B"), ("C", "B")])
    for scope, sizes in [(["A", "B"], [2, 3]), (["C", "B"], [3, 3])]:
        model.add_factors(DiscreteFactor(scope, sizes, rng.random(sizes)))
    network = valpd.from_pgmpy(model)
    assert_answers(network, {"A": 1}, by_pgmpy(model, {"A": 1}))
    with pytest.raises(valpd.Error, match="no conditional tables"):
        network.to_pgmpy()
    gum.initRandom(1)
    field = gum.fastMRF("A[3]--B--C[3];C--D")
    right = by_pyagrum(field, {"D": 1}, gum.ShaferShenoyMRFInference)
    assert_answers(valpd.from_pyagrum(field), {"D": 1}, right)


def test_other_objects_are_refused_by_name():
    with pytest.raises(valpd.UsageError, match="a Tensor is none"):
        valpd.from_pyagrum(gum.Tensor())
    with pytest.raises(valpd.UsageError, match="BayesNet"):
        valpd.from_pgmpy(gum.fastBN("A"))
    with pytest.raises(valpd.UsageError, match="from_pgmpy"):
        valpd.load(numbered())
