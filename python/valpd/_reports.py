"""What the hardware commands report. The fields are the keys of the command's JSON."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._records import Result


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A design's size and clock rate, estimated without synthesis."""

    luts: int
    brams: int
    dsps: int
    mhz: float


@dataclass(frozen=True, kw_only=True)
class Figures:
    """A design's shape, speed in cycles, and relative error bound."""

    ops: int
    pes: int
    lanes: int
    interleave: int
    format: str
    latency_cycles: int
    loaded_latency_cycles: int | None = None
    cycles_per_query: float
    utilization: float
    error_bound: float
    estimate: Estimate
    forwards: bool = False
    arithmetic: str = "float"
    operators: dict[str, int] | None = None
    program_memory: str = "block"
    program_bytes: int | None = None
    memory_bytes_per_cycle: int | None = None


@dataclass(frozen=True, kw_only=True)
class DeviceFit:
    """Whether `build` would fit a device; `reason` says why not.

    `outside` is a design that would, with its program outside block RAM. `unrolled` and `log` are
    the verdicts on the unrolled core, in floats and in logarithms.
    """

    device: str
    fits: bool
    reason: str | None
    figures: Figures | None
    unrolled: "DeviceFit | None"
    outside: Figures | None = None
    log: "DeviceFit | None" = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fits(Result):
    """A verdict for each device, from small to large."""

    ops: int
    smallest_device: str | None
    devices: list[DeviceFit]


@dataclass(frozen=True, kw_only=True)
class Outcomes:
    """How many flipped bits ended in each way. The last two had no flag."""

    harmless: int
    flagged: int
    silent: int
    hung: int


@dataclass(frozen=True, kw_only=True)
class Upsets:
    """What the flipped bits of `verify(upsets=N)` did."""

    protected: bool
    memories: Outcomes
    registers: Outcomes
    by_module: list[dict[str, Any]]
    by_memory: list[dict[str, Any]]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Verification(Result):
    """How the Verilog compared with the simulator and the reference. No mismatch is a pass."""

    cases: int
    named_cases: int
    bad_updates: int | None = None
    combinations: int | None = None
    combinations_at: dict[str, int] | None = None
    mismatches: int
    first_mismatches: list[dict[str, Any]]
    out_of_range: int
    compared: int
    sums_out_of_range: bool
    max_relative_error: float
    error_bound: float
    cycles: int
    simulator_cycles_per_second: float
    verilator_cycles_per_second: float
    edited_files: list[str]
    upsets: Upsets | None = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Synthesis(Result):
    """What the tools used and reached. What they did not measure is None."""

    device: str
    luts: int
    brams: int
    dsps: int
    mhz: float | None
    queries_per_second: float | None
    latency_us: float | None
    bitstream: Path | None
    board: dict[str, Any] | None
    placer: str
    seed: int
    logs: Path
    edited_files: list[str]
    caveats: list[str]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Update(Result):
    """An image of new tables, and what holds for them. `files` are in the folder that was given."""

    format_version: int
    name: str
    network: str
    identity: str
    words: int
    crc: str
    error_bound: float
    holds_range: bool
    action_margin: float | None = None
    error_bound_for_ever: float | None = None
    steps_within_one_percent: int | None = None
    latency_cycles: int | None = None
    layout: dict[str, Any] | None = None
    files: dict[str, str]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Measurement(Result):
    """One routed point of a sweep; `failure` says why it did not fit."""

    format_version: int
    id: str
    fingerprint: str
    measured: dict[str, float] | None
    failure: str | None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EmittedC(Result):
    """The two files of a circuit as C."""

    name: str
    header: Path
    source: Path
    ops: int
    form: str
    precision: str
    range_proved: bool
    error_bound: float
    batch: int
    work_bytes: int
    filter: dict[str, float | None] | None = None
    memory: dict[str, int] | None = None
