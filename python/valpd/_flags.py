"""Each command's flags as keywords, and the words that the command's parser reads them from."""

import difflib
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

from ._errors import usage

FilePath: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Iterable[Hashable]
# ("X", "x"), or "X=x" as the command takes it.
State: TypeAlias = str | tuple[Hashable, Hashable]
Given: TypeAlias = Mapping[Any, Hashable]
Counts: TypeAlias = int | Iterable[int]
Alarm: TypeAlias = tuple[Hashable, Hashable, float] | tuple[Hashable, Hashable, float, float]
Readings: TypeAlias = str | Iterable[str] | Mapping[Any, str | int]
Architecture: TypeAlias = Literal["scheduled", "unrolled"]
Arithmetic: TypeAlias = Literal["float", "log"]
Goal: TypeAlias = Literal["latency", "throughput", "area"]
ProgramMemory: TypeAlias = Literal["block", "spram", "axi"]


class TimeFlags(TypedDict, total=False):
    slices: int | None
    # "X=Y", some of those, or {"X": "Y"}.
    previous: str | Iterable[State] | Given | None


class ReadFlags(TimeFlags, total=False):
    rescale_rows: bool
    written_by: Literal["standard", "agrum", "pgmpy"] | None


class LoadFlags(ReadFlags, total=False):
    literal_weights: FilePath | None


class ChangeFlags(TimeFlags, total=False):
    gates: Literal["links", "tables"] | None
    # "X=x", some of those, or {"X": "x"}.
    do: str | Iterable[State] | Given | None
    literal_weights: FilePath | None


class UpdateFlags(ReadFlags, ChangeFlags):
    pass


class SearchFlags(ChangeFlags, total=False):
    order: Names | None
    effort: int
    seed: int


class EngineFlags(SearchFlags, total=False):
    engine: Literal["reference", "c", "simulator", "verilator", "serial"] | None
    port: FilePath | None
    program: FilePath | None


class QuestionFlags(EngineFlags, total=False):
    evidence_file: FilePath | None
    top: int


class QueryFlags(QuestionFlags, total=False):
    targets: Names | None
    observable: Names | None
    mpe: bool
    derivatives: bool
    retract: bool
    what_if: bool
    families: bool
    evidence_sensitivity: bool
    pair: State | None
    joint: Names | None
    map: Names | None
    information: Hashable | None
    family_pair: State | None
    second_indicator: State | None
    second_parameter: State | None
    given: Given | None
    rounding: bool


class SampleFlags(SearchFlags, total=False):
    observable: Names | None
    evidence_file: FilePath | None
    program: FilePath | None


class CaseFlags(EngineFlags, total=False):
    weight: str | None
    ignore_unknown_columns: bool
    first_code: Literal[0, 1] | None
    unknown_as_gap: bool


class PosteriorFlags(CaseFlags, total=False):
    targets: Names | None
    observable: Names | None


class StepperFlags(EngineFlags, total=False):
    targets: Names | None
    observable: Names | None
    floor: float | None
    ahead: int


class FilterFlags(StepperFlags, CaseFlags, total=False):
    evidence_file: FilePath | None
    sequence: str | None
    smooth: bool
    svg: FilePath | None


class MovedFlags(QuestionFlags, total=False):
    target: State | None
    given: Given | None


class SensitivityFlags(MovedFlags, total=False):
    parameter: State | None
    row: Hashable | None
    coefficients: Iterable[float] | None
    all: bool


class TuneFlags(QuestionFlags, total=False):
    output: FilePath | None
    apply: int


class LearnFlags(CaseFlags, total=False):
    sequence: str | None
    method: Literal["em", "apn"]
    iterations: int | None
    tolerance: float | None
    prior: float
    experience: float
    bdeu: float
    fixed: Names | None
    restarts: int
    output: FilePath | None


class CircuitFlags(SearchFlags, total=False):
    outputs: Literal["val", "indicators", "all"]
    parameters: Literal["fixed", "writable"] | None
    observable: Names | None
    always: Names | None
    targets: Names | None
    mpe: bool


class InspectFlags(CircuitFlags, total=False):
    dot: FilePath | None


class SourceFlags(CircuitFlags, total=False):
    floor: float | None
    posteriors: bool


class MachineFlags(SourceFlags, total=False):
    architecture: Architecture | None
    arithmetic: Arithmetic | None
    device: str | None
    board: str | None
    pes: int | None
    lanes: int | None
    interleave: int | None
    evidence_words: int | None
    channels: int | None
    goal: Goal | None
    format: str | None
    max_error: float | None
    protect: bool
    loadable: bool
    max_steps: int | None
    max_bank_words: int | None
    program_memory: ProgramMemory | None
    axi_width: int | None
    name: str | None


class BuildFlags(MachineFlags, total=False):
    core: FilePath | None
    alarm: str | Iterable[str | Alarm] | None
    reading: Readings | None


class EmitFlags(SourceFlags, total=False):
    reading: Readings | None
    name: str | None
    precision: Literal["auto", "f32", "f64", "int"]
    form: Literal["auto", "code", "tables"]


class FitFlags(SourceFlags, total=False):
    architecture: Architecture
    arithmetic: Arithmetic
    max_error: float | None
    program_memory: ProgramMemory
    channels: int | None
    protect: bool
    axi_width: int | None


class ExploreFlags(SourceFlags, total=False):
    architecture: Architecture | Iterable[Architecture] | None
    arithmetic: Arithmetic | Iterable[Arithmetic] | None
    device: str | Iterable[str] | None
    pes: Counts | None
    lanes: Counts | None
    interleave: Counts | None
    fraction_bits: Counts | None
    format: str | Iterable[str] | None
    max_latency: float | None
    max_latency_cycles: float | None
    min_throughput: float | None
    max_error: float | None
    max_luts: float | None
    max_brams: float | None
    max_dsps: float | None
    synth: int | None
    commands: int | None
    goal: Goal


class VerifyFlags(TypedDict, total=False):
    random: int | None
    seed: int
    cases: FilePath | None
    vcd: FilePath | None
    netlist: bool
    exhaustive: bool
    program: FilePath | None
    upsets: int


class SynthFlags(TypedDict, total=False):
    seed: int
    mhz: int | None
    placer: Literal["heap", "static"] | None
    pack_only: bool
    named: bool


_TWO_NAMES = {"pair", "family_pair", "second_indicator", "second_parameter"}
_TWO_NAMES |= {"target", "below", "parameter"}
_LISTS_OF_NAMES = {"targets", "observable", "always", "order", "joint", "map", "fixed"}
_ONE_NAME = {"row", "information"}


def _text(value: object) -> str:
    if isinstance(value, os.PathLike | bytes):
        return os.fsdecode(value)
    # A DataFrame's row turns whole numbers into floats.
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _two_names(key: str, names: object) -> str:
    """A NUL parts them, since `=` or `,` may be in a name."""
    if isinstance(names, Mapping) and len(names) == 1:
        names = next(iter(names.items()))
    if isinstance(names, str):
        return names
    if not isinstance(names, tuple | list) or len(names) != 2:
        raise usage(f"{key}={names!r} is not two names", 'give them as in ("BP", "LOW")')
    return f"{names[0]}\0{names[1]}"


def _alarm(alarm: object) -> str:
    if isinstance(alarm, tuple | list) and len(alarm) in (3, 4):
        return f"{alarm[0]}=" + ":".join(map(str, alarm[1:]))
    return str(alarm)


def _values(key: str, value: object) -> list[str]:
    if key in _TWO_NAMES:
        return [_two_names(key, value)]
    if isinstance(value, str | bytes) or not isinstance(value, Iterable) or key in _ONE_NAME:
        return [str(value) if key in _ONE_NAME else _text(value)]
    if key == "joint" and isinstance(value, set | frozenset):
        raise usage("joint is a set, whose order would be chance", "give a list of names")
    takes_mapping = key in ("given", "previous", "reading", "do")
    items = list(value.items() if isinstance(value, Mapping) and takes_mapping else value)
    if key in ("previous", "do"):
        is_one = isinstance(value, tuple) and len(items) == 2 and "=" not in f"{items}"
        return [_two_names(key, item).replace("\0", "=") for item in ([value] if is_one else items)]
    if key == "given":
        return [_two_names(key, item) for item in items]
    if key == "reading":
        return [_two_names(key, item).replace("\0", "=") for item in items]
    if key == "alarm":
        is_one = len(items) in (3, 4) and isinstance(items[2], float)
        return [_alarm(item) for item in ([items] if is_one else items)]
    if not items:
        raise usage(f"{key} is empty", "give at least one value, or leave the keyword out")
    return [str(item) if key in _LISTS_OF_NAMES else _text(item) for item in items]


def _flag(key: str, value: object) -> Iterator[str]:
    flag = "--" + key.replace("_", "-")
    if isinstance(value, bool) or getattr(value, "dtype", None) == "bool":
        yield from [flag] if value else []
    elif value is not None:
        yield from (f"{flag}={text}" for text in _values(key, value))


def words(method: str, allowed: Any, flags: Mapping[str, object], **more: object) -> list[str]:
    """`allowed` is the TypedDict of the `flags`. `more` are flags that have their own argument."""
    known = allowed.__optional_keys__
    for key in flags.keys() - known:
        similar = difflib.get_close_matches(key, known, n=1)
        hint = (
            f"did you mean {similar[0]!r}?" if similar else f"it takes {', '.join(sorted(known))}"
        )
        raise TypeError(f"{method}() has no keyword {key!r}; {hint}")
    return [word for key, value in {**flags, **more}.items() for word in _flag(key, value)]


def time_words(flags: Mapping[str, object]) -> list[str]:
    """Those of the flags that decide which variables a network has."""
    return [word for key in ("previous", "slices") for word in _flag(key, flags.get(key))]
