"""Counts a VexRiscv's cycles for one query, in a LiteX system on Verilator."""

import logging
import runpy
import shutil
import struct
from pathlib import Path
from typing import Any

import litex
from common import WORK, build, header, network, row, run, valpd
from litex.build.generic_platform import Pins, Subsignal
from litex.build.sim import SimPlatform
from litex.soc.integration import export
from litex.soc.integration.common import get_mem_data
from litex.soc.integration.soc_core import SoCCore
from migen import ClockDomain

FOLDER = WORK / "vexriscv"
SOURCES = Path(__file__).with_name("soc_sources")
COMPILER = "riscv64-unknown-elf-gcc"
TARGET = ["-O2", "-misa-spec=2.2", "-march=rv32im", "-mabi=ilp32", "--specs=picolibc.specs"]
MACHINE = "--pes 4"
# The firmware knows the cores and the emitted C by these names.
CORES = {"divided": f"{MACHINE} --posteriors", "plain": MACHINE}
EMITTED = {"soft32": "f32", "soft64": "f64", "logs": "int"}
PATHS = {
    "integers": ("integer path, polling", "divided"),
    "interrupt": ("integer path, with the interrupt", "divided"),
    "divided": ("functions for words", "divided"),
    "plain": ("functions for words", "plain"),
    "soft32": ("emitted C, `float`", "soft32"),
    "soft64": ("emitted C, `double`", "soft64"),
    "logs": ("emitted C, integers", "logs"),
}
LEAVES = (
    "HISTORY=FALSE CVP=HIGH PCWP=HIGH HRBP=HIGH HREKG=HIGH HRSAT=HIGH EXPCO2=LOW MINVOL=ZERO "
    "PAP=NORMAL PRESS=HIGH BP=LOW"
)
CASES = [LEAVES.split(), ["HRBP=HIGH", "BP=LOW", "SAO2=LOW"], []]
PINS = [
    ("clk", 0, Pins(1)),
    ("rst", 0, Pins(1)),
    (
        "serial",
        0,
        *(
            Subsignal(f"{end}_{flag}", Pins(1))
            for end in ["source", "sink"]
            for flag in ["valid", "ready"]
        ),
        *(Subsignal(f"{end}_data", Pins(8)) for end in ["source", "sink"]),
    ),
]

Marginals = dict[str, dict[str, float]]


def check_tools() -> None:
    if (
        not shutil.which(COMPILER)
        or "/" not in run(COMPILER, "-print-file-name=picolibc.specs").text()
    ):
        raise SystemExit(
            "this table needs the Debian packages gcc-riscv64-unknown-elf and "
            "picolibc-riscv64-unknown-elf"
        )


def system(folders: list[Path]) -> Any:
    """LiteX's standard VexRiscv, with memory on the chip and each design as a peripheral."""
    platform = SimPlatform("sim", list(PINS))
    soc = SoCCore(
        platform,
        clk_freq=1_000_000,
        integrated_rom_size=0x80000,
        integrated_sram_size=0x10000,
        uart_name="sim",
        timer_uptime=True,
    )
    soc.cd_sys = ClockDomain("sys")
    soc.comb += soc.cd_sys.clk.eq(platform.request("clk"))
    soc.comb += soc.cd_sys.rst.eq(platform.request("rst"))
    for name, folder in zip(CORES, folders, strict=True):
        runpy.run_path(str(folder / f"{name}_litex.py"))["add_to"](soc)
    soc.finalize()
    return soc


def cases_header(marginals: Marginals) -> str:
    """Each case as pairs of a variable's and a state's number."""
    cases = []
    for findings in CASES:
        pairs = [finding.split("=") for finding in findings]
        numbers = [(list(marginals).index(v), list(marginals[v]).index(s)) for v, s in pairs]
        listed = ", ".join(f"{{{v}, {s}}}" for v, s in numbers or [(0, 0)])
        cases.append(f"{{{len(numbers)}, {{{listed}}}}}")
    return f"#define CASES {', '.join(cases)}\n"


def firmware(soc: Any, folders: list[Path], marginals: Marginals) -> Path:
    generated = FOLDER / "generated"
    generated.mkdir()
    csr_base = soc.mem_regions["csr"].origin
    for name, text in {
        "mem.h": export.get_mem_header(soc.mem_regions),
        "soc.h": export.get_soc_header(soc.constants),
        "csr.h": export.get_csr_header(soc.csr_regions, soc.constants, csr_base),
        "cases.h": cases_header(marginals),
    }.items():
        (generated / name).write_text(text)
    library = Path(litex.__file__).parent / "soc"
    hosts = [folder / "host" for folder in folders]
    includes = [FOLDER, *hosts, library / "software/include", library / "cores/cpu/vexriscv"]
    sources = [SOURCES / "firmware.c", *(FOLDER / f"{name}.c" for name in EMITTED)]
    sources += [source for host in hosts for source in sorted(host.glob("*.c"))]
    flags = [*TARGET, "-DPICOLIBC_INTEGER_PRINTF_SCANF", *(f"-I{folder}" for folder in includes)]
    flags += [f"-D{name.upper()}_NO_BATCH" for name in EMITTED]
    for symbol, name in [("flash", "rom"), ("ram", "sram")]:
        region = soc.mem_regions[name]
        flags += [f"-Wl,--defsym=__{symbol}={region.origin},--defsym=__{symbol}_size={region.size}"]
    program, image = FOLDER / "firmware.elf", FOLDER / "firmware.bin"
    run(COMPILER, *flags, *sources, "-lm", "-o", program).text()
    run(COMPILER.replace("gcc", "objcopy"), "-O", "binary", program, image).text()
    return image


def simulate(soc: Any, image: Path) -> str:
    """What the firmware prints."""
    soc.init_rom("rom", get_mem_data(str(image), endianness="little"), auto_size=False)
    verilog = soc.platform.get_verilog(soc, name="soc")
    (FOLDER / "soc.v").write_text(verilog.main_source)
    for name, text in verilog.data_files.items():
        (FOLDER / name).write_text(text)
    sources = [FOLDER / "soc.v", (SOURCES / "harness.cpp").resolve()]
    sources += [source[0] for source in soc.platform.sources]
    flags = ["--cc", "--exe", "--build", "-Wno-fatal", "--top-module", "soc"]
    run("verilator", *flags, "--Mdir", FOLDER / "obj", *sources).text()
    return run("env", "-C", FOLDER, "obj/Vsoc").text()


def check(path: str, words: list[str], marginals: Marginals, bound: float) -> None:
    """The integer paths print units of 2^-16, and the others the bits of doubles."""
    exact = [p for states in marginals.values() for p in states.values()]
    for word, truth in zip(words, exact, strict=True):
        if path in ["integers", "interrupt", "logs"]:
            found, slack = int(word, 16) / 65536, 1 / 65536
        else:
            found, slack = struct.unpack(">d", bytes.fromhex(word))[0], 0
        # Without a divider in the core, a posterior is a ratio of its words.
        relative = bound if path in EMITTED else 2 * bound / (1 - bound)
        if not abs(found - truth) <= truth * relative + slack + 1e-12:
            raise SystemExit(f"{path} gives the posterior {found}, and valpd query {truth}")


def footprint(name: str) -> tuple[int, int]:
    """The bytes of flash of an emitted source alone, and of all its stack frames together."""
    built, left_out = FOLDER / f"{name}.o", [f"-D{name.upper()}_NO_{x}" for x in ["BATCH", "NAMES"]]
    run(
        COMPILER, *TARGET, *left_out, "-fstack-usage", "-c", FOLDER / f"{name}.c", "-o", built
    ).text()
    text, data = run(COMPILER.replace("gcc", "size"), built).text().splitlines()[1].split()[:2]
    frames = built.with_suffix(".su").read_text().splitlines()
    return int(text) + int(data), sum(int(line.split("\t")[1]) for line in frames)


def vexriscv() -> None:
    check_tools()
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    alarm, folders, about = network("alarm"), [], {}
    for name, flags in CORES.items():
        folder, built = build("alarm", f"{flags} --name {name}")
        folders.append(folder)
        about[name] = built.json()
    for name, precision in EMITTED.items():
        emitted = valpd("emit-c", alarm, "-o", FOLDER, "--name", name, "--precision", precision)
        about[name] = emitted.json()
    answers = [
        valpd("query", alarm, *(f"-e{f}" for f in case)).json()["marginals"] for case in CASES
    ]

    logging.disable(logging.INFO)
    soc = system(folders)
    cycles: dict[str, list[int]] = {path: [] for path in PATHS}
    for line in simulate(soc, firmware(soc, folders, answers[0])).splitlines():
        path, case, status, count, *words = line.split()
        if status != "0":
            raise SystemExit(f"{path} has the status {status} in case {case}")
        check(path, words, answers[int(case)], about[PATHS[path][1]]["error_bound"])
        cycles[path].append(int(count))

    columns = [f"cycles, {len(case)} findings" for case in CASES]
    header(["program", "core", "the core's latency", *columns])
    for path, (label, name) in PATHS.items():
        core = f"`{CORES[name]}`" if name in CORES else "none"
        row(label, core, about[name].get("latency_cycles", ""), *cycles[path])
    print()
    header(["program", "flash", "workspace", "stack frames", "error bound"])
    for name in EMITTED:
        flash, stack = footprint(name)
        row(PATHS[name][0], flash, about[name]["work_bytes"], stack, about[name]["error_bound"])
