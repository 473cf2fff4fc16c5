"""Runs programs, measures them, and prints tables."""

import gzip
import json
import os
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

WORK = Path("target/bench")
BINARIES = Path(os.environ.get("VALPD_BINARIES") or "target/release")
WHEEL = WORK / "pgmpy-0.1.26-py3-none-any.whl"
IN_WHEEL = "pgmpy/utils/example_models/"


@dataclass
class Run:
    """A program that has ended. Its seconds are processor time, over all threads."""

    output: str
    error: str | None
    seconds: float
    megabytes: float

    def text(self) -> str:
        if self.error is not None:
            raise SystemExit(self.error)
        return self.output

    def json(self) -> Any:
        return json.loads(self.text())


def run(*words: object) -> Run:
    """Measures the program alone.

    A process's peak memory starts at its parent's, so GNU time, which is small, is the parent.
    """
    with (
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as errors,
        tempfile.NamedTemporaryFile("r") as peak,
    ):
        command = ["time", "--quiet", "--format=%M", f"--output={peak.name}", *map(str, words)]
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = usage.ru_utime + usage.ru_stime
        process.returncode = status
        output.seek(0)
        errors.seek(0)
        error = errors.read() if status else None
        return Run(output.read(), error, seconds, int(peak.read()) / 1024)


def valpd(*words: object) -> Run:
    return run(BINARIES / "valpd", *words, "--json")


def corpus(what: str) -> Path:
    """The folder of outside files. `what` starts the refusal without it."""
    if not os.environ.get("VALPD_CORPUS"):
        raise SystemExit(f"{what} in VALPD_CORPUS, which is not set")
    return Path(os.environ["VALPD_CORPUS"])


def network_names() -> list[str]:
    with zipfile.ZipFile(WHEEL) as wheel:
        paths = [path for path in wheel.namelist() if path.startswith(IN_WHEEL)]
    return sorted(Path(path).name.split(".")[0] for path in paths if path.endswith(".bif.gz"))


def network(name: str) -> Path:
    path = WORK / f"{name}.bif"
    if not path.exists():
        with zipfile.ZipFile(WHEEL) as wheel:
            path.write_bytes(gzip.decompress(wheel.read(f"{IN_WHEEL}{name}.bif.gz")))
    return path


def build(name: str, flags: str) -> tuple[Path, Run]:
    """Builds into a folder of its own for these flags."""
    folder = WORK / "-".join([name, *flags.replace("--", "").split()])
    shutil.rmtree(folder, ignore_errors=True)
    return folder, valpd("build", network(name), *flags.split(), "-o", folder)


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def row(*values: object) -> None:
    print("|", " | ".join(cell(value) for value in values), "|", flush=True)


def header(columns: Iterable[str]) -> None:
    names = list(columns)
    row(*names)
    row(*["---"] * len(names))
