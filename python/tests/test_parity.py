"""The keywords are the command's flags, and the fields are its JSON keys."""

import dataclasses
import re
import subprocess
import sys

import pandas as pd
import pytest

import valpd
from valpd import _flags

# What is an argument, a method or a property in Python, or belongs to load().
READING = {"rescale_rows", "written_by"}
ELSEWHERE = {"help", "json", "evidence", "likelihood", *READING}
COMMANDS = {
    "query": ([_flags.QueryFlags, _flags.PosteriorFlags], {"cases", "svg"}),
    "sample": ([_flags.SampleFlags], {"count"}),
    "filter": ([_flags.FilterFlags], {"cases"}),
    "decide": ([_flags.QuestionFlags, _flags.CaseFlags], {"cases", "svg"}),
    "sensitivity": ([_flags.SensitivityFlags], set()),
    "tune": ([_flags.TuneFlags], {"target", "below"}),
    "learn": ([_flags.LearnFlags], set()),
    "inspect": ([_flags.InspectFlags], {"variables", "listing"}),
    "build": ([_flags.BuildFlags], {"output"}),
    "emit-c": ([_flags.EmitFlags], {"output"}),
    "fit": ([_flags.FitFlags], set()),
    "explore": ([_flags.ExploreFlags], {"output", "all"}),
    "measure": ([_flags.MachineFlags], {"output"}),
    "verify": ([_flags.VerifyFlags], set()),
    "update": ([_flags.UpdateFlags], {"output"}),
    "synth": ([_flags.SynthFlags], set()),
}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_flag_is_a_keyword(name):
    text = subprocess.check_output([sys.executable, "-m", "valpd", name, "--help"], text=True)
    flags = {f.replace("-", "_") for f in re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", text, re.M)}
    kinds, arguments = COMMANDS[name]
    keywords = {key for kind in kinds for key in kind.__optional_keys__}
    assert flags - ELSEWHERE == (keywords - READING if name == "update" else keywords) | arguments


def test_each_key_is_a_field(figure5):
    extras = ["mpe", "derivatives", "retract", "what_if", "families", "evidence_sensitivity"]
    two = ("A", "B")
    results = [
        figure5.query(
            {"A": "true"},
            **dict.fromkeys([*extras, "rounding"], True),
            pair=two,
            joint=two,
            map=two,
            information="A",
            family_pair=two,
            second_parameter=("B", "true"),
            given={"A": "true"},
        ),
        figure5.sensitivity(target="A=true"),
        figure5.sensitivity(parameter="A=true"),
        figure5.sensitivity(row="A", coefficients=[1, -1]),
        figure5.tune(target="A=false", below="A=true"),
        figure5.learn(pd.DataFrame({"A": ["true"], "B": ["true"]})),
        figure5.inspect(),
        figure5.emit_c("c"),
        figure5.fit(),
    ]
    for result in results:
        assert result.json.keys() <= {field.name for field in dataclasses.fields(result)}
        assert repr(result)


def test_wrong_keywords_are_refused_by_name(figure5):
    with pytest.raises(TypeError, match="did you mean 'pes'"):
        figure5.build("core", pe=2)
    for flags, words in [
        ({"pes": 0}, "--pes"),
        ({"pes": 2.5}, "--pes"),
        ({"pes": True}, "--pes"),
        ({"pes": [1, 2]}, "--pes"),
        ({"device": "ecp5"}, "ecp5-25k"),
        ({"format": "e8m15", "max_error": 0.1}, "cannot be used with"),
        ({"targets": []}, "empty"),
    ]:
        with pytest.raises(valpd.UsageError, match=words):
            figure5.build("core", **flags)
