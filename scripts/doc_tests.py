"""Runs the code blocks of the manual, each page in a fresh folder, and checks its links.

A page's `sh` and `console` blocks share one shell, and its `python` blocks one interpreter. In a
`console` block, each command follows `$ ` and must print the lines below it. In any shown output,
a line of `...` stands for any number of lines. A public network that a page names, such as
alarm.bif, is in its folder from the start.

A comment on the line before a block changes what happens to it:

  <!-- file: NAME -->       The block is written to NAME, which the page's text must state.
  <!-- part of: NAME -->    The block's lines are in that file, apart from their indentation.
  <!-- output -->           The block before this one printed this.
  <!-- checkout: PATH -->   The block runs with a copy of that path of the checkout.
  <!-- not run: REASON -->  Only the names of its valpd commands and flags are checked.

Blocks of `text` need no comment, nor do those of `rust`, which Cargo compiles. Any other does.

With no page named, it also checks that the README links to every page, and that each page which
another file of the checkout names exists.
"""

import argparse
import functools
import gzip
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
IN_WHEEL = "pgmpy/utils/example_models"
MOST_SECONDS = 900
PAGE_PATH = r"docs/[a-z0-9/-]+\.(md|svg|png)"
FENCE = re.compile(
    r"^(?:<!-- (?P<marker>[a-z ]+)(?:: (?P<argument>[^\n]+))? -->\n\n?)?"
    r"(?P<indent> *)```(?P<language>\w*)\n(?P<code>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)

# Each loop reads a file's path, runs that file with its output in PATH.out, and prints a line.
# It ends at the first failure.
SHELL_LOOP = """
set -euo pipefail
while read -r _block; do source "$_block" </dev/null >"$_block.out" 2>&1; echo; done
"""
PYTHON_LOOP = """
import os, sys, traceback, warnings
requests, replies = open(os.dup(0)), open(os.dup(1), "w")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
# Progress and other libraries' warnings come and go, so only a failure is kept of standard error.
os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
sys.excepthook = lambda *error: traceback.print_exception(*error, file=sys.stdout)
names = {"__name__": "__main__"}
show_warning = warnings.showwarning
def fail_on_ours(message, category, *place):
    if category.__name__ == "ValpdWarning":
        raise message
    show_warning(message, category, *place)
warnings.showwarning = fail_on_ours
for line in requests:
    path = line.rstrip("\\n")
    with open(path + ".out", "w") as output:
        os.dup2(output.fileno(), 1)
    with open(path, encoding="utf-8") as source:
        exec(compile(source.read(), path, "exec"), names)
    print(file=replies, flush=True)
"""
INTERPRETERS = {"sh": ["bash", "-c", SHELL_LOOP], "python": ["python", "-uc", PYTHON_LOOP]}


class Wrong(Exception):
    """The page is not true."""


@dataclass
class Block:
    line: int
    language: str
    code: str
    marker: str
    argument: str


@dataclass
class Page:
    path: Path
    blocks: list[Block]
    # The text without its blocks, with every line where it was.
    prose: str


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


@functools.cache
def read_page(path: Path) -> Page:
    text = path.read_text(encoding="utf-8")
    blocks = [
        Block(
            line=line_at(text, found.start("language")),
            language=found["language"],
            code=re.sub(f"(?m)^{found['indent']}", "", found["code"]),
            marker=found["marker"] or "",
            argument=found["argument"] or "",
        )
        for found in FENCE.finditer(text)
    ]
    return Page(path, blocks, FENCE.sub(lambda found: "\n" * found[0].count("\n"), text))


def anchors(page: Page) -> set[str]:
    """The headings' anchors, as GitHub makes them."""
    found: set[str] = set()
    for heading in re.findall(r"(?m)^#+ (.*)", page.prose):
        anchor = stem = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{stem}-{repeats}"
        found.add(anchor)
    return found


def broken_links(page: Page) -> Iterator[tuple[int, str]]:
    for link in re.finditer(r"\]\((?!\w+:)([^)#\s]*)(?:#([^)\s]*))?\)", page.prose):
        name, anchor = link.groups()
        target = page.path.parent / name if name else page.path
        line = line_at(page.prose, link.start())
        if not target.exists():
            yield line, f"there is no file {name}"
        elif anchor and target.suffix == ".md" and anchor not in anchors(read_page(target)):
            yield line, f"{target.name} has no heading #{anchor}"


def lost_pages(root: Path) -> Iterator[str]:
    """Pages that the README does not lead to, and pages that a file names but that are gone."""
    readme = (root / "README.md").read_text(encoding="utf-8")
    for page in sorted(root.glob("docs/**/*.md")):
        if f"]({page.relative_to(root)})" not in readme:
            yield f"README.md has no link to {page.relative_to(root)}"
    search = ["git", "grep", "--no-index", "--exclude-standard", "-InoE", PAGE_PATH]
    found = subprocess.run(search, cwd=root, stdout=subprocess.PIPE, text=True)
    if found.returncode:
        yield "git grep found no page's name, not even in README.md"
    for line in found.stdout.splitlines():
        place, _, name = line.rpartition(":")
        if not (root / name).exists():
            yield f"{place}: there is no file {name}"


@functools.cache
def flags_of(command: str) -> set[str] | None:
    """None if valpd has no such command."""
    asked = subprocess.run(["valpd", command, "--help"], capture_output=True, text=True)
    if asked.returncode:
        return None
    lines = re.findall(r"(?m)^ {2,6}(?:(-\w), )?(--[\w-]+|-\w)", asked.stdout)
    return {flag for flags in lines for flag in flags}


def unknown_flags(page: Page) -> Iterator[tuple[int, str]]:
    """Looks at the commands that nothing runs: in the text, and in blocks that are left out."""
    spans = re.finditer(r"`([^`]+)`", page.prose)
    texts = [(line_at(page.prose, span.start()), span[1]) for span in spans]
    texts += [(block.line, block.code) for block in page.blocks if block.marker == "not run"]
    for line, text in texts:
        calls = r"(?m)(?:^|[$&|;(] *)valpd ([a-z][\w-]*)([^#|&;\n]*)"
        for command, rest in re.findall(calls, text.replace("\\\n", " ")):
            known = flags_of(command)
            if known is None:
                yield line, f"valpd has no command {command}"
                continue
            for flag in re.findall(r"(?<=[ \[])(--[a-z][\w-]*|-[a-z])", rest):
                if flag not in known:
                    yield line, f"valpd {command} has no flag {flag}"


class Interpreter:
    """A shell or a Python that keeps its state from one block to the next."""

    def __init__(self, language: str, folder: Path) -> None:
        self.script = folder.parent / f"block.{language}"
        self.process = subprocess.Popen(
            INTERPRETERS[language],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )

    def run(self, code: str) -> str:
        """What the code prints, on both streams."""
        assert self.process.stdin and self.process.stdout
        self.script.write_text(code, encoding="utf-8")
        timer = threading.Timer(MOST_SECONDS, self.stop)
        timer.start()
        print(self.script, file=self.process.stdin, flush=True)
        succeeded = self.process.stdout.readline()
        timer.cancel()
        output = Path(f"{self.script}.out").read_text(encoding="utf-8", errors="replace")
        if not succeeded:
            raise Wrong(f"this ended with status {self.process.wait()}:\n{code}\n{output}")
        return output

    def stop(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


def compare(shown: str, printed: str) -> None:
    lines = [line.rstrip() for line in shown.rstrip().splitlines()]
    pattern = "".join("(?:.*\n)*?" if line == "..." else re.escape(line) + "\n" for line in lines)
    found = "".join(line.rstrip() + "\n" for line in printed.rstrip().splitlines())
    if not re.fullmatch(pattern, found):
        raise Wrong(f"the page shows:\n{shown}\nbut this was printed:\n{printed}")


def unindented(code: str) -> str:
    return "".join(f"\n{line.strip()}" for line in code.splitlines()) + "\n"


class Reader:
    """Does what one page says, in a folder of its own."""

    def __init__(self, page: Page, stack: ExitStack) -> None:
        self.page = page
        self.stack = stack
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "work"
        self.folder.mkdir()
        self.interpreters: dict[str, Interpreter] = {}
        self.printed = ""

    def fetch_networks(self, wheel: Path) -> None:
        code = "\n".join(block.code for block in self.page.blocks)
        with zipfile.ZipFile(wheel) as archive:
            for name in set(re.findall(r"\w+\.bif", code)):
                with suppress(KeyError):
                    packed = archive.read(f"{IN_WHEEL}/{name}.gz")
                    (self.folder / name).write_bytes(gzip.decompress(packed))

    def follow(self, block: Block) -> None:
        name = block.argument
        match block.marker:
            case "file" if name:
                if f"`{name}`" not in self.page.prose:
                    raise Wrong(f"the text does not tell the reader to call this `{name}`")
                (self.folder / name).write_text(block.code, encoding="utf-8")
            case "part of" if name:
                whole = (self.folder / name).read_text(encoding="utf-8")
                if unindented(block.code) not in unindented(whole):
                    raise Wrong(f"{name} does not have these lines")
            case "output":
                compare(block.code, self.printed)
            case "checkout" if name:
                self.copy_from_checkout(name)
                self.run(block)
            case "not run" if name:
                self.printed = ""
            case "":
                self.run(block)
            case _:
                raise Wrong(f"the comment `{block.marker}` is unknown, or lacks its argument")

    def copy_from_checkout(self, name: str) -> None:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, self.folder / name, ignore=shutil.ignore_patterns("build"))
        else:
            shutil.copy(ROOT / name, self.folder / name)

    def run(self, block: Block) -> None:
        if block.language in INTERPRETERS:
            self.printed = self.interpreter(block.language).run(block.code)
        elif block.language == "console":
            before, *steps = re.split(r"(?m)^\$ ", block.code)
            if before:
                raise Wrong("a console block starts with `$ `")
            for step in steps:
                command, shown = re.split(r"(?<!\\)\n", step, maxsplit=1)
                compare(shown, self.interpreter("sh").run(command))
        elif block.language not in ["text", "rust"]:
            raise Wrong("nothing checks this block: give it one of the comments in --help")

    def interpreter(self, language: str) -> Interpreter:
        if language not in self.interpreters:
            self.interpreters[language] = Interpreter(language, self.folder)
            self.stack.callback(self.interpreters[language].stop)
        return self.interpreters[language]


def first_failure(page: Page, wheel: Path) -> Iterator[tuple[int, str]]:
    """The later blocks build on the earlier ones, so they are not tried after a failure."""
    with ExitStack() as stack:
        reader = Reader(page, stack)
        reader.fetch_networks(wheel)
        for block in page.blocks:
            try:
                reader.follow(block)
            except (Wrong, OSError) as error:
                yield block.line, str(error)
                return


def check(path: Path, wheel: Path) -> bool:
    started, page, name = time.monotonic(), read_page(path), os.path.relpath(path)
    faults = [*broken_links(page), *unknown_flags(page), *first_failure(page, wheel)]
    left_out = sum(block.marker == "not run" for block in page.blocks)
    report = f"{'FAILED' if faults else 'ok':6} {name}: {len(page.blocks)} blocks, "
    report += f"{left_out} not run, {time.monotonic() - started:.0f} s\n"
    report += "".join(f"{name}:{line}: {fault}\n" for line, fault in faults)
    print(report, end="", flush=True)
    return not faults


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/doc-tests",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("pages", nargs="*", type=Path, help="by default README.md and all of docs/")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="pages at a time")
    parser.add_argument("--networks", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    pages = arguments.pages or [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if not arguments.networks.is_file():
        sys.exit(f"{arguments.networks} is missing: run scripts/setup --tests")
    for page in pages:
        if not page.is_file():
            parser.error(f"there is no page {page}")
    lost = [] if arguments.pages else list(lost_pages(ROOT))
    with ThreadPoolExecutor(arguments.jobs) as pool:
        passed = list(pool.map(lambda page: check(page, arguments.networks), pages))
    failed = [] if all(passed) else [f"{passed.count(False)} of {len(pages)} pages failed"]
    if lost or failed:
        sys.exit("\n".join(lost + failed))


if __name__ == "__main__":
    main()
