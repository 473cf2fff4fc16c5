"""Designs, their checks, and sweeps."""

import pickle
import shlex
from pathlib import Path

import pytest
from pytest import approx

import valpd


def test_a_design_is_the_commands_own_and_answers_within_its_bound(node, command):
    name = node.variables[0]
    design = node.build("core", pes=2, alarm=(name, node.states[name][0], 0.5))
    words = ["--pes=2", f"--alarm={name}={node.states[name][0]}:0.5"]
    assert design.json == command("build", "sensor_node", "-o", "same", *words)
    assert design.figures.pes == 2 and "error bound" in repr(design)
    right = node.query().marginals[name]
    for twin in [design, valpd.open_design("same"), pickle.loads(pickle.dumps(design))]:
        assert twin.query().marginals[name] == approx(right, rel=2 * design.figures.error_bound)


def test_always_and_arithmetic_are_keywords(figure5):
    design = figure5.build("core", architecture="unrolled", arithmetic="log", always=["B"])
    assert design.figures.arithmetic == "log"
    with pytest.raises(valpd.Error, match='"B" has no finding'):
        design.query()
    assert figure5.fit().devices[0].log.figures.arithmetic == "log"


def test_verify_passes_a_design_and_warns_of_a_broken_one(figure5, monkeypatch):
    design = figure5.build("core", pes=2)
    monkeypatch.chdir("/")
    passed = design.verify(random=5, upsets=1)
    assert passed.mismatches == 0 and len(passed.upsets.by_module) == 1
    assert sum(vars(passed.upsets.memories).values()) == 1
    assert design.query(engine="verilator").json == design.query().json
    adder = design.folder / "figure5_adder.v"
    adder.write_text(adder.read_text().replace("<= {1'b0, ", "<= {1'b1, ").replace(" + ", " - "))
    with pytest.warns(valpd.ValpdWarning) as warnings:
        assert design.verify(random=5).mismatches > 0
    assert any("mismatches" in str(warning.message) for warning in warnings)
    with pytest.warns(valpd.ValpdWarning, match="FAILED on these files"):
        design.report()


def test_a_design_whose_folder_was_built_again_is_not_verified_in_its_place(figure5):
    first = figure5.build("core", pes=1)
    stored = pickle.dumps(first)
    figure5.build("core", pes=2)
    for stale in [first.verify, first.synth, lambda: pickle.loads(stored)]:
        with pytest.raises(valpd.Error, match="another design"):
            stale()
    assert first.query().marginals["A"]["true"] == approx(0.3, rel=1e-3)


def test_a_loadable_core_takes_a_design_as_its_program(figure5, node):
    core = figure5.build("core", loadable=True)
    program = node.build("program", core=core)
    assert core.query(program=program).marginals == program.query().marginals


def test_synth_report_and_c(figure5):
    design = figure5.build("core", device="ice40-up5k")
    stages = []
    valpd.show_progress(stages.append)
    packed = design.synth(pack_only=True)
    assert (packed.dsps, packed.mhz, packed.logs.is_dir()) == (1, None, True)
    assert packed.json.keys() <= vars(packed).keys()
    assert "synth: synthesising" in stages
    assert "<svg" in design.report().read_text()
    assert "figure5_" in figure5.emit_c("c").header.read_text()


def test_fit_agrees_with_build(node):
    fits = node.fit(parameters="writable")
    verdict = fits.devices[0]
    assert (
        verdict.figures == node.build("core", parameters="writable", device=verdict.device).figures
    )
    with pytest.raises(valpd.DoesNotFit):
        node.build("large", device="ice40-up5k", pes=8, lanes=8)


def test_a_sweep_is_a_frame_whose_rows_can_be_built(node, command):
    sweep = node.explore("sweep", device="ecp5-25k", pes=range(1, 3), lanes=[1, 2], interleave=1)
    assert set(zip(sweep.pes, sweep.lanes, strict=True)) == {(1, 1), (1, 2), (2, 1), (2, 2)}
    best = sweep[sweep.best_for.str.contains("throughput")].iloc[0]
    assert "many queries" in best.reason
    design = node.build("core", **best[["device", "pes", "lanes", "interleave", "format"]])
    assert design.figures.cycles_per_query == best.cycles_per_query
    assert command(*shlex.split(best.command)[1:]) == design.json
    assert valpd.merge("sweep").equals(sweep)
    with pytest.warns(valpd.ValpdWarning, match="--max-luts"):
        assert not node.explore("none", pes=1, max_luts=1).meets_constraints.any()


def test_a_sweeps_commands_keep_a_noisy_or_factored(command):
    causes = [f"C{at}" for at in range(24)]
    nodes = "".join(
        f'<cpt id="{cause}"><state id="on"/><state id="off"/>'
        "<probabilities>0.1 0.9</probabilities></cpt>"
        for cause in causes
    )
    Path("gate.xdsl").write_text(
        f'<smile id="gate"><nodes>{nodes}<noisymax id="E"><state id="on"/><state id="off"/>'
        f"<parents>{' '.join(causes)}</parents><strengths>{'0 1 ' * 24}</strengths>"
        f"<parameters>{'0.8 0.2 0 1 ' * 24}0.01 0.99</parameters></noisymax></nodes></smile>"
    )
    point = valpd.load("gate.xdsl").explore("sweep", pes=1, lanes=1, interleave=1).iloc[0]
    assert command(*shlex.split(point.command)[1:])["ops"] == point.ops < 1000


def test_an_update_takes_a_network_or_a_file(command):
    fridge = valpd.load("fridge")
    design = fridge.build("core", parameters="writable")
    update = design.update(fridge, "new")
    assert update.words == len(Path("new/fridge_update.hex").read_text().split())
    assert update.json == design.update("fridge", "new").json
    assert update.json == command("update", "core", "fridge", "-o", "new")
    with pytest.raises(valpd.Error, match="another structure"):
        design.update("pump", "new")
