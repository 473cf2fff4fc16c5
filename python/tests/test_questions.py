"""One case at a time."""

import copy
import dataclasses
import math
import pickle
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from networks import as_pgmpy, independent, random_tables
from pytest import approx

import valpd


def test_a_query_gives_the_papers_numbers(figure5):
    answer = figure5.query({"B": "true"}, retract=True)
    assert answer.pr_evidence == approx(0.59)
    assert answer.marginals["A"] == approx({"true": 0.03 / 0.59, "false": 0.56 / 0.59})
    assert answer.retraction["B"].marginal["true"] == approx(0.59)
    assert "0.59" in repr(answer)
    explanation = figure5.mpe({"B": "false"})
    assert (explanation.mpe, explanation.pr_mpe) == ({"A": "true", "B": "false"}, approx(0.27))


@pytest.mark.parametrize(
    "evidence, probability",
    [
        ({"B": True}, 0.59),
        ({"B": np.False_}, 0.41),
        ({"B": {"true"}}, 0.59),
        ({"B": [0.5, 1]}, 0.705),
        ({"B": np.array([0.5, 1])}, 0.705),
        ({"B": {"false": 1, "true": 0.5}}, 0.705),
        ({"B": pd.Series({"false": 1, "true": 0.5})}, 0.705),
        (pd.Series({"A": math.nan, "B": "true"}), 0.59),
        ({"A": None, "B": pd.NA}, 1),
    ],
)
def test_each_form_of_evidence(figure5, evidence, probability):
    assert figure5.query(evidence).pr_evidence == approx(probability)


@pytest.mark.parametrize(
    "evidence, words",
    [
        ({"C": "true"}, "no variable"),
        ({"C": {"true"}}, "no variable"),
        ({"A": "ture"}, '"true"'),
        ({"A": 0}, "no state"),
        ({"A": {"ture"}}, "'true'"),
        ({"A": ["true"]}, "set of states"),
        ({"A": [1, 1, 1]}, "3 weights"),
        ({"A": [-1, 1]}, "-1"),
        ("A=true", "dictionary"),
        (pd.DataFrame({"A": ["true"]}), "posteriors"),
    ],
)
def test_bad_evidence_is_refused_with_a_remedy(figure5, evidence, words):
    with pytest.raises(valpd.UsageError, match=words) as refusal:
        figure5.query(evidence)
    assert refusal.value.remedy in str(refusal.value)


def test_errors_have_the_commands_parts_and_survive_pickling(tmp_path):
    with pytest.raises(valpd.ImpossibleEvidence, match="A=no"):
        independent(A={"yes": 1.0, "no": 0.0}).query({"A": "no"})
    (tmp_path / "bad.bif").write_text(
        "network n {}\nvariable A { type discrete [2] {x, y}; }\nprobability (A) { table 1, 1; }"
    )
    with pytest.raises(valpd.Error, match="rescale_rows=") as refusal:
        valpd.load("bad.bif")
    error = pickle.loads(pickle.dumps(refusal.value))
    assert (error.code, error.place[:10]) == ("row-sum", "bad.bif:3:")
    with pytest.warns(valpd.ValpdWarning, match="scaled") as warnings:
        valpd.load("bad.bif", rescale_rows=True)
    assert warnings[0].filename == __file__


def test_a_probability_beyond_a_float_is_not_silently_zero():
    network = independent(**{name: {"rare": 1e-200, "usual": 1.0} for name in "AB"})
    with pytest.warns(valpd.ValpdWarning, match="e-40. is beyond"):
        answer = network.query({"A": "rare", "B": "rare"})
    assert answer.ln_pr_evidence == approx(-400 * math.log(10))


def test_none_does_not_pass_silently_for_the_state_of_that_name():
    with pytest.warns(valpd.ValpdWarning, match="unobserved"):
        independent(A={"None": 0.5, "Some": 0.5}).query({"A": None})


def test_the_ranking_names_each_parameter_as_a_question_about_it_does():
    network = valpd.from_pgmpy(as_pgmpy(random_tables(7)))
    name = max(network.variables, key=lambda name: len(network.parents[name]))
    target = name, network.states[name][0]
    slopes = network.sensitivity(target=target).ranking()
    assert len(slopes) == sum(table.size for table in network.tables().values())
    assert len(network.parents[name]) > 1 and abs(slopes[0].covarying) > abs(slopes[-1].covarying)
    for slope in slopes[:40]:
        moved = network.sensitivity(parameter=(slope.variable, slope.state), given=slope.given)
        assert moved.covarying[name][target[1]] == approx(slope.covarying, abs=1e-10)


def test_sensitivity_by_a_row_and_for_all_targets(figure5):
    row = figure5.sensitivity(row="B", given={"A": "true"}, coefficients=[-1, 1])
    assert row.derivative["B"]["true"] == approx(-0.3)
    every = figure5.sensitivity({"A": "true"}, all=True)
    assert [(one.state, one.probability) for one in every] == [
        ("true", approx(0.1)),
        ("false", approx(0.9)),
    ]


def test_each_tuned_network_ties_the_two_states(figure5):
    tuning = figure5.tune({"B": "true"}, target=("A", "false"), below=("A", "true"))
    assert tuning.status == "reachable" and tuning.changes
    for change in tuning.changes:
        assert tuning.apply(change).query({"B": "true"}).marginals["A"]["true"] == approx(0.5)
    with pytest.raises(valpd.Error, match="no change 9"):
        tuning.apply(9)
    with pytest.raises(valpd.UsageError, match="this tuning"):
        tuning.apply(dataclasses.replace(tuning.changes[0], to=0.5))


def test_a_notebook_gets_a_picture_whose_names_are_text():
    network = independent(**{"<b>&": {"x": 0.25, "y": 0.75}})
    for shown in [network, network.query(), pickle.loads(pickle.dumps(network.query()))]:
        text = "".join(ElementTree.fromstring(shown._repr_svg_()).itertext())
        assert "<b>&" in text and "75" in text


def test_a_network_can_be_copied_and_pickled(node):
    for twin in [copy.deepcopy(node), pickle.loads(pickle.dumps(node))]:
        assert twin.query().marginals == node.query().marginals


def test_a_file_without_tables_is_only_a_start_for_learning(tmp_path):
    (tmp_path / "bare.bif").write_text(
        "network n {}\nvariable A { type discrete [2] {x, y}; }\nprobability (A) { table -1, -1; }"
    )
    with pytest.raises(valpd.Error, match="to_learn=True"):
        valpd.load("bare.bif")
    with pytest.warns(valpd.ValpdWarning, match="even shares"):
        start = valpd.load("bare.bif", to_learn=True)
    learned = start.learn(pd.DataFrame({"A": list("xxxy")}))
    assert learned.network.tables()["A"] == approx([0.75, 0.25])


def test_questions_about_several_variables(figure5):
    answer = figure5.query(joint=["B", "A"], map=["A", "B"], information="A")
    assert answer.joint["true"] == approx({"true": 0.03, "false": 0.56})
    assert (answer.map, answer.pr_map) == ({"A": "false", "B": "true"}, approx(0.56))
    assert answer.mutual_information == approx({"B": 0.33045}, abs=1e-5)


def test_samples_are_a_frame_to_learn_from(figure5, command):
    one = figure5.sample(1, {"B": {"true"}}, seed=5)
    assert one.to_dict("records") == [command("sample", "figure5", "-e", "B=true", "--seed", "5")]
    assert figure5.sample(0).shape == (0, 2)
    drawn = figure5.sample(200_000, {"A": [7, 3]})
    learned = figure5.learn(drawn, experience=200_000, fixed=["B"])
    assert learned.parameters["A"] == approx([0.4, 0.6], abs=0.005)
    assert learned.parameters["B"] == [0.1, 0.9, 0.8, 0.2]
    pump = valpd.load("pump")
    assert pump.filter(pump.sample(50, {"load": "high"})).notna().all(axis=None)
    assert set(pump.sample(9, {"load_1": "low"}, slices=2)["load_1"]) == {"low"}


@pytest.mark.parametrize("do", [{"B": "true"}, "B=true", ("B", "true"), ["B=true"]])
def test_a_variable_that_is_set_says_nothing_of_its_parent(figure5, do):
    for _ in range(2):
        assert figure5.query(do=do).marginals["A"]["true"] == approx(0.3)
        assert figure5.query(do=do).marginals["B"]["true"] == 1
        assert figure5.query().marginals["B"]["true"] == approx(0.59)
    assert set(figure5.sample(20, do=do)["B"]) == {"true"}


def test_a_circuits_weights_are_given_once_or_read_at_each_call(tmp_path):
    circuit, weights = tmp_path / "or.nnf", tmp_path / "weights"
    circuit.write_text("nnf 5 4 2\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3\n")
    plain = valpd.load(circuit)
    for weight in [0.25, 4]:
        weights.write_text(f"c p weight 1 {weight} 0\nc p weight -1 1 0\n")
        total = approx(2 * weight + 1)
        assert plain.query(literal_weights=weights).pr_evidence == total
        assert valpd.load(circuit, literal_weights=weights).query().pr_evidence == total
    assert plain.query({"X1": [1, 4]}).pr_evidence == approx(9)
    frame = plain.posteriors(pd.DataFrame({"X2": ["1"]}), literal_weights=weights)
    assert frame["X1", "1"].tolist() == approx([0.8])


def test_a_joint_needs_an_order(figure5):
    with pytest.raises(valpd.UsageError, match="order"):
        figure5.query(joint={"A", "B"})
