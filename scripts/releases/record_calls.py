"""Makes the calls of calls.txt with a release's binary, and prints a line of JSON for each.

Usage: record_calls.py VALPD INPUTS; see docs/contributing/releases.md.
tests/releases/pattern.rs says what the patterns mean.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from help_coverage import commands, unused
from interfaces import interfaces

HERE = Path(__file__).resolve().parent
TOOLS = HERE.parent.parent / "tests/releases/tools"

# All that these commands print is an answer, but for what depends on the circuit or on wording.
ASKING = {"query", "sensitivity", "tune", "learn"}
NOT_ANSWERS = re.compile(r"(.*_)?error|error_bound|rounding")
# Of the other commands, these keys hold whatever the core and the schedule are.
FACTS = {"mismatches", "first_mismatches", "edited_files", "name", "network", "board", "loadable"}
FACTS |= {"variables", "indicators", "states", "parents", "constraints", "report", "bitstream"}
# And these, where the flag of the same name sets them.
ECHOED = {"device", "pes", "lanes", "interleave", "format", "placer", "seed"}
WRITING = {"-o", "--output", "--dot", "--vcd"}


def shape(value: Any, facts: set[str]) -> Any:
    if isinstance(value, dict):
        return {key: inner if key in facts else shape(inner, facts) for key, inner in value.items()}
    if isinstance(value, list):
        kinds = {json.dumps(shape(item, facts)): None for item in value}
        return {"<some>": [json.loads(kind) for kind in kinds]}
    names = {bool: "boolean", int: "integer", float: "number", str: "string", type(None): "any"}
    return f"<{names[type(value)]}>"


def answer(value: Any) -> Any:
    if isinstance(value, dict):
        return {
            key: shape(inner, set()) if NOT_ANSWERS.fullmatch(key) else answer(inner)
            for key, inner in value.items()
        }
    return [answer(item) for item in value] if isinstance(value, list) else value


def pattern(words: list[str], value: Any) -> Any:
    if words[0] in ASKING:
        return answer(value)
    echoed = {key for key in ECHOED if f"--{key}" in words and words[0] != "explore"}
    # The `board` of `synth` is no name, but figures that depend on the schedule.
    return shape(value, (FACTS - {"board"} if words[0] == "synth" else FACTS) | echoed)


def record(valpd: Path, folder: Path, words: list[str], fails: bool) -> dict[str, Any]:
    tables = {table: table.stat().st_mtime_ns for table in folder.rglob("*.csv")}
    settings = {"PATH": f"{TOOLS}:{os.environ['PATH']}", "NETLISTS": str(folder)}
    run = subprocess.run(
        [valpd, *words], cwd=folder, env=os.environ | settings, capture_output=True, text=True
    )
    if (run.returncode != 0) != fails:
        sys.exit(f"{' '.join(words)}: status {run.returncode}\n{run.stderr}")
    call: dict[str, Any] = {"line": " ".join(words), "status": run.returncode}
    if run.returncode == 1:
        call["code"] = re.findall(r"^error: (\S+)", run.stderr, re.MULTILINE)[0]
    if "--json" not in words or "--help" in words:
        return call
    printed = [json.loads(line) for line in run.stdout.splitlines()]
    call["prints"] = [pattern(words, value) for value in printed]
    if "--listing" in words:
        # Its lines are the schedule's, so only the keys that all of them have can hold.
        shared = [key for key in printed[0] if all(key in line for line in printed)]
        call["prints"] = {"<some>": [dict.fromkeys(shared, "<any>")]}
    if words[0] in ASKING:
        # A design's numbers have 17 fraction bits, and another core may round them otherwise.
        call["tolerance"] = 1e-3 if (folder / words[1]).is_dir() else 1e-9
    named = [path for flag, path in zip(words, words[1:], strict=False) if flag in WRITING]
    call["writes"] = [path for path in named if not fails]
    call["headers"] = {
        str(table.relative_to(folder)): table.read_text().splitlines()[0]
        for table in sorted(folder.rglob("*.csv"))
        if tables.get(table) != table.stat().st_mtime_ns
    }
    # Without --format, the ports' widths are the planner's choice.
    if not fails and (words[0] == "emit-c" or words[0] == "build" and "--format" in words):
        call |= interfaces(folder, folder / named[0], printed[0]["name"])
    return {key: value for key, value in call.items() if value or key in ("status", "prints")}


def main() -> None:
    valpd, inputs = (Path(argument).resolve() for argument in sys.argv[1:])
    lines = [line for line in (HERE / "calls.txt").read_text().splitlines() if line[:1] not in "#"]
    calls = [([*line.removeprefix("!").split(), "--json"], line[0] == "!") for line in lines]
    calls += [([flag], False) for flag in ("-h", "--help", "help", "-V", "--version")]
    calls += [([name, flag], False) for name in commands(valpd) for flag in ("-h", "--help")]
    if missing := list(unused(valpd, [words for words, _ in calls])):
        sys.exit("no call uses:\n" + "\n".join(missing))
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(inputs, folder, dirs_exist_ok=True)
        for words, fails in calls:
            print(json.dumps(record(valpd, Path(folder), words, fails), separators=(",", ":")))


if __name__ == "__main__":
    main()
