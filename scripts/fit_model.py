#!/usr/bin/env python3
"""Measures designs with Yosys and nextpnr, and fits valpd's estimates to them.

hdlgen/src/cores/scheduled/dense/estimate/runs.jsonl has a line for each design: its `arguments`,
whether it is `held_out` of the fit, whether to `route` it or only pack it, and, once it has run,
its `blueprint` and what was `measured`. To add a design, add a line with the first three.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RUNS = ROOT / "hdlgen/src/cores/scheduled/dense/estimate/runs.jsonl"
WEIGHTS = ROOT / "hdlgen/src/cores/scheduled/dense/estimate/weights.json"
MANUAL = ROOT / "docs/contributing/estimates.md"
# The most that each estimate should be off by, relatively.
TARGETS = {"luts": 0.10, "brams": 0.05, "dsps": 0.0, "mhz": 0.15}
DESCENT_ROUNDS = 20_000
# A family with fewer runs than this cannot settle every weight, and scales the model family's.
LEAST_RUNS = 12
MODEL_FAMILY = "ecp5"
# The terms that get a factor of their own there. All others share one.
SCALED_APART = {
    "luts": {
        "core": "core",
        "board": "board",
        "crossbar_choices": "crossbar",
        "wide_crossbar_bits": "crossbar",
    },
    "period_ns": {"further_pieces": "further_pieces"},
}

Json = dict[str, Any]
# The terms of a design, and what was measured.
Samples = list[tuple[dict[str, float], float]]


def read_runs() -> list[Json]:
    return [json.loads(line) for line in RUNS.read_text().splitlines()]


def store_run(run: Json) -> None:
    """Puts a run in the place of the line with its arguments, or else at the end."""
    runs = {other["arguments"]: other for other in read_runs()} | {run["arguments"]: run}
    staged = RUNS.with_suffix(".new")
    staged.write_text("".join(json.dumps(run) + "\n" for run in runs.values()))
    staged.replace(RUNS)


def blueprint_of(folder: Path) -> Json:
    """All that the estimate depends on, from a design folder."""
    core = json.loads((folder / "program.json").read_text())["core"]
    steps = (folder / f"{core['name']}_program.hex").read_text().split()
    varying = 0
    for step in steps:
        varying |= int(step, 16) ^ int(steps[0], 16)
    columns = [varying >> low & 0xFFFF_FFFF for low in range(0, 4 * len(steps[0]), 32)]
    return {key: core[key] for key in ("device", "board", "machine")} | {"varying": columns}


def with_results(run: Json, folder: Path, report: Json) -> Json:
    measured = {key: report[key] for key in TARGETS}
    return run | {"blueprint": blueprint_of(folder), "measured": measured}


def network_path(name: str) -> str:
    """A built-in example's name, or the file of this name in the corpus."""
    if "." not in name:
        return name
    if "VALPD_CORPUS" not in os.environ:
        sys.exit(f"fit_model: set VALPD_CORPUS to a folder that has networks/{name}")
    return str(Path(os.environ["VALPD_CORPUS"], "networks", name))


def measure(valpd: str, again: bool) -> int:
    """Runs each design that has no results yet. Gives the number of failures."""
    if again:
        for run in read_runs():
            store_run({key: run[key] for key in ("arguments", "held_out", "route")})
    failed: set[str] = set()
    while waiting := [
        run for run in read_runs() if "measured" not in run and run["arguments"] not in failed
    ]:
        run = waiting[0]
        print(f"{len(waiting)} left: {run['arguments']}", file=sys.stderr, flush=True)
        network, *flags = run["arguments"].split()
        with tempfile.TemporaryDirectory() as folder:
            build = [valpd, "build", network_path(network), *flags, "-o", folder]
            synth = [valpd, "synth", folder, "--json"] + ([] if run["route"] else ["--pack-only"])
            try:
                subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
                report = json.loads(subprocess.check_output(synth))
            except subprocess.CalledProcessError:
                failed.add(run["arguments"])
            else:
                store_run(with_results(run, Path(folder), report))
    return len(failed)


def model_of(runs: list[Json]) -> list[Json]:
    """Each run's terms, and its estimate by the weights that are stored now."""
    command = ["cargo", "run", "--quiet", "-p", "valpd-hdlgen", "--example", "model_terms"]
    blueprints = json.dumps([run["blueprint"] for run in runs]).encode()
    models: list[Json] = json.loads(subprocess.check_output(command, input=blueprints, cwd=ROOT))
    return models


def least_relative_squares(samples: Samples) -> dict[str, float]:
    """Weights of 0 or more for the terms, by coordinate descent.

    No term can then make up for another, which keeps the model sane beyond its data.
    """
    columns = {name: [terms[name] / value for terms, value in samples] for name in samples[0][0]}
    weights = dict.fromkeys(columns, 0.0)
    residuals = [1.0] * len(samples)
    for _ in range(DESCENT_ROUNDS):
        for name, column in columns.items():
            if norm := sum(x * x for x in column):
                slope = sum(x * residual for x, residual in zip(column, residuals, strict=True))
                change = max(slope / norm, -weights[name])
                weights[name] += change
                residuals = [r - change * x for x, r in zip(column, residuals, strict=True)]
    return {name: float(f"{weight:.4g}") for name, weight in weights.items() if any(columns[name])}


def scaled(weights: dict[str, float], apart: dict[str, str], samples: Samples) -> dict[str, float]:
    """Another family's weights, with a fitted factor for each group of terms."""
    if not samples:
        return weights

    def grouped(terms: dict[str, float]) -> dict[str, float]:
        sums = dict.fromkeys(["rest", *apart.values()], 0.0)
        for name, weight in weights.items():
            sums[apart.get(name, "rest")] += weight * terms[name]
        return sums

    factors = least_relative_squares([(grouped(terms), value) for terms, value in samples])
    return {
        name: float(f"{weight * factors.get(apart.get(name, 'rest'), factors['rest']):.4g}")
        for name, weight in weights.items()
    }


def samples_of(family: str, runs: list[Json], models: list[Json]) -> dict[str, Samples]:
    pairs = [
        (model, run["measured"])
        for run, model in zip(runs, models, strict=True)
        if not run["held_out"] and model["family"] == family
    ]
    return {
        "luts": [(model["luts"], measured["luts"]) for model, measured in pairs],
        "period_ns": [(model["period_ns"], 1e3 / m["mhz"]) for model, m in pairs if m["mhz"]],
    }


def fit_weights(runs: list[Json], models: list[Json]) -> Json:
    samples = {model["family"]: samples_of(model["family"], runs, models) for model in models}
    weights = {
        family: {figure: least_relative_squares(each) for figure, each in figures.items()}
        for family, figures in samples.items()
        if len(figures["luts"]) >= LEAST_RUNS
    }
    # These have four-input LUTs, so one can stand in where no run of another has a term.
    for family in weights:
        for other in weights:
            weights[family]["luts"] = weights[other]["luts"] | weights[family]["luts"]
    return weights | {
        family: {
            figure: scaled(weights[MODEL_FAMILY][figure], SCALED_APART[figure], each)
            for figure, each in figures.items()
        }
        for family, figures in samples.items()
        if family not in weights
    }


def table(runs: list[Json], models: list[Json]) -> str:
    """Estimated beside measured, in Markdown, with each miss in bold."""
    lines = ["| `valpd build` | LUTs | block RAMs | DSPs | MHz |", "| --- " * 5 + "|"]
    for run, model in zip(runs, models, strict=True):
        cells = [f"`{run['arguments']}`"]
        for key, target in TARGETS.items():
            estimate, measured = model["estimate"][key], run["measured"][key]
            if measured is None:
                cells.append("")
                continue
            error = (estimate - measured) / max(measured, 1)
            cell = f"{estimate:.0f} / {measured:.0f}" + (f" ({error:+.1%})" if error else "")
            cells.append(f"**{cell}**" if abs(error) > target else cell)
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def fit() -> None:
    runs = [run for run in read_runs() if "measured" in run]
    weights = fit_weights(runs, model_of(runs))
    WEIGHTS.write_text(json.dumps(weights, indent=2) + "\n")
    fitted = [run for run in runs if not run["held_out"]]
    held_out = [run for run in runs if run["held_out"]]
    print(table(fitted, model_of(fitted)))
    marked = re.compile(r"(?<=<!-- held out -->\n).*?(?=<!-- end -->)", re.DOTALL)
    MANUAL.write_text(marked.sub(table(held_out, model_of(held_out)), MANUAL.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    measuring = commands.add_parser("measure", help="run the designs that have no results")
    measuring.add_argument("--valpd", default="valpd", help="the program [default: on PATH]")
    measuring.add_argument("--again", action="store_true", help="forget all results first")
    adding = commands.add_parser("add", help="add a design that was synthesised elsewhere")
    adding.add_argument("arguments", help="the words after `valpd build`, as one argument")
    adding.add_argument("folder", type=Path, help="its design folder")
    adding.add_argument("report", type=Path, help="what `valpd synth --json` printed")
    adding.add_argument("--held-out", action="store_true", help="leave it out of the fit")
    commands.add_parser("fit", help="write the weights, and their table in the manual")
    args = parser.parse_args()

    if args.command == "fit":
        fit()
    elif args.command == "add":
        report = json.loads(args.report.read_text())
        run = {"arguments": args.arguments, "held_out": args.held_out, "route": bool(report["mhz"])}
        store_run(with_results(run, args.folder, report))
    elif failures := measure(args.valpd, args.again):
        sys.exit(f"fit_model: {failures} designs failed, and have no results")


if __name__ == "__main__":
    main()
