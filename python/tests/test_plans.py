"""A loop of queries keeps its plan, and nothing shows that but the time."""

import dataclasses
import pickle
import random
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import valpd


def cases(network, count):
    rng = random.Random(1)
    states = {
        name: own for name, own in network.states.items() if name not in ("resets", "readings")
    }
    return [
        {k: rng.choice(v) for k, v in states.items() if rng.random() < 0.2} for _ in range(count)
    ]


def afresh(network):
    return pickle.loads(pickle.dumps(network))


@pytest.mark.parametrize(
    "flags",
    [
        {},
        {"targets": "battery"},
        {"targets": "battery", "observable": valpd.load("sensor_node").variables},
        {"retract": True, "map": ["age", "seal"], "family_pair": ("age", "link")},
        {"mpe": True},
    ],
)
def test_each_answer_is_that_of_a_fresh_network(node, flags):
    for case in [own for own in cases(node, 15) for _ in range(2)]:
        kept, fresh = node.query(case, **flags), afresh(node).query(case, **flags)
        for field in dataclasses.fields(kept):
            assert field.name[0] == "_" or getattr(kept, field.name) == getattr(fresh, field.name)
        assert (repr(kept), kept.svg()) == (repr(fresh), fresh.svg())
    copy = pickle.loads(pickle.dumps(kept))
    assert (copy.json, repr(copy)) == (kept.json, repr(kept))
    kept.marginals["battery"].clear()
    assert node.query(case, **flags).json == fresh.json


def test_a_loop_plans_once(node, monkeypatch):
    node.query()
    monkeypatch.delattr(valpd._native, "query")
    assert node.query({"age": "old"}).marginals["age"] == {"new": 0, "old": 1}
    assert node.query({"age": [1, 0], "seal": None}).marginals["age"] == {"new": 1, "old": 0}


def test_threads_share_a_network(node):
    asked = cases(node, 400)
    with ThreadPoolExecutor(4) as pool:
        found = list(
            pool.map(lambda case: node.query(case, retract=len(case) > 4).marginals, asked)
        )
    assert found == [node.query(case).marginals for case in asked]


def test_errors_and_warnings_come_each_time(node, figure5):
    with pytest.warns(valpd.ValpdWarning):
        coarse = figure5.build("core", max_error=0.2)
    fridge = valpd.load("fridge")
    for _ in range(3):
        assert node.query().pr_evidence == pytest.approx(1)
        with pytest.raises(valpd.ImpossibleEvidence):
            node.query({"supply": "steady", "resets": "brownout"})
        with pytest.raises(valpd.UsageError):
            node.query({"supply": "stedy"})
        for ask, words in [
            (lambda: node.query({name: [1e-200, 1e-200] for name in ("age", "seal")}), "range"),
            (coarse.query, "may be off"),
            (lambda: fridge.query({"action": "carry_on"}), "action taken"),
        ]:
            with warnings.catch_warnings(record=True) as heard:
                warnings.simplefilter("always")
                ask()
            assert [words in str(warning.message) for warning in heard] == [True]


def test_an_evidence_file_is_read_each_time(figure5, tmp_path):
    for state, probability in enumerate([0.3, 0.7]):
        (tmp_path / "e.evid").write_text(f"1 0 {state}\n")
        assert figure5.query(evidence_file="e.evid").pr_evidence == pytest.approx(probability)
