"""The six PSDDs of the hardware papers, which VALPD_CORPUS holds, beside the DPU and the C."""

from statistics import geometric_mean

from common import WORK, corpus, header, row, valpd
from cpu import time_emitted

# Operations, cycles and microseconds, from N. Shah's repository DAG_Processor.
DPU = {
    "tretail": (8_813, 803, 2.7),
    "mnist": (10_414, 536, 1.8),
    "nltcs": (13_627, 942, 3.2),
    "msnbc": (47_334, 2_868, 9.8),
    "msweb": (50_931, 2_725, 9.3),
    "bnetflix": (55_007, 3_370, 11.5),
}
CORE = ["--device", "ecp5-85k", "--pes", "8"]


def psdds() -> None:
    files = corpus("the PSDDs are") / "circuits" / "psdd"
    header(
        ["circuit", "published operations", "ours", "multiply-adds", "error bound", "LUTs", "RAMs"]
        + ["MHz", "cycles, one word", "cycles", "DPU, cycles", "us", "DPU, us", "C", "C, us"]
    )
    ratios = []
    for name, (operations, dpu_cycles, dpu_us) in DPU.items():
        circuit, folder = [files / f"{name}.psdd", "--outputs", "val"], WORK / f"psdd-{name}"
        sizes = valpd("inspect", *circuit).json()
        narrow = valpd("build", *circuit, *CORE, "-o", folder).json()["latency_cycles"]
        design = valpd("build", *circuit, *CORE, "--evidence-words", 4, "-o", folder).json()
        valpd("verify", folder).text()
        routed = valpd("synth", folder).json()
        in_c = time_emitted([*circuit, "--form", "code"], WORK / "psdd-c")[0]
        cycles, us, c_us = design["latency_cycles"], routed["latency_us"], in_c["evaluate"] * 1e6
        work = [operations, sizes["upward_binary_ops"], sizes["ops"], design["error_bound"]]
        core = [routed["luts"], routed["brams"], routed["mhz"], narrow, cycles, dpu_cycles]
        row(name, *work, *core, us, dpu_us, in_c["precision"], c_us)
        ratios.append([narrow / dpu_cycles, cycles / dpu_cycles, us / dpu_us, c_us / dpu_us])
    narrow, cycles, us, c_us = map(geometric_mean, zip(*ratios, strict=True))
    row("against the DPU, geometric mean", *[""] * 7, narrow, cycles, 1, us, 1, "", c_us)
