"""The command, the library and Python refuse the same flags in the same words, before compiling."""

import itertools
import subprocess
import sys
from pathlib import Path

import pytest

import valpd
from valpd import _native
from valpd._listener import Listener


def write_wide_network():
    """Each pair of its 12 roots has a child, so it cannot be compiled."""
    lines, roots = ["network wide {}"], "ABCDEFGHIJKL"
    for root in roots:
        lines.append(f"variable {root} {{ type discrete [10] {{ true,b,c,d,e,f,g,h,i,j }}; }}")
        lines.append(f"probability ({root}) {{ table {', '.join(['0.1'] * 10)}; }}")
    for a, b in itertools.combinations(roots, 2):
        rows = "(true, true) 0.9, 0.1; default 0.2, 0.8;"
        lines.append(f"variable {a}{b} {{ type discrete [2] {{ y, n }}; }}")
        lines.append(f"probability ({a}{b} | {a}, {b}) {{ {rows} }}")
    Path("wide.bif").write_text("\n".join(lines))


def keywords(example):
    flags = (flag.strip().partition(" ") for flag in example.split("--")[1:])
    return {name.replace("-", "_"): value or True for name, _, value in flags}


def test_each_conflict_is_refused_alike_everywhere(figure5):
    write_wide_network()
    network = valpd.load("wide.bif")
    figure5.build("fixed")
    figure5.build("loadable", loadable=True)
    with pytest.raises(valpd.Error) as compiling:
        network.build("core")
    assert compiling.value.code == "too-wide"

    assert len(_native.conflicts()) > 20
    for example in _native.conflicts():
        with pytest.raises(valpd.Error) as in_python:
            network.build("core", **keywords(example))
        with pytest.raises(valpd.Error) as in_library, Listener("build") as listener:
            _native.build(listener, network._native, example.split())
        line = [sys.executable, "-m", "valpd", "build", "wide.bif", *example.split()]
        command = subprocess.run(line, capture_output=True, text=True)

        error = in_library.value
        assert error.code != "too-wide" and in_python.value.args == error.args, example
        assert command.returncode == 1, example
        printed = "".join(command.stderr.split())
        for part in error.code, error.cause, error.remedy:
            assert "".join(part.split()) in printed, example
    assert not Path("core").exists() and not Path("rtl-out").exists()
