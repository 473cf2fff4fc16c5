"""The unrolled core, beside the scheduled one and the emitted C."""

import random
from pathlib import Path

from common import WORK, build, header, network, row, valpd
from cpu import time_emitted

CHILD = "LVHreport,LowerBodyO2,RUQO2,CO2Report,XrayReport,GruntingReport,Age"
SENSORS = "idle_voltage,resets,humidity_alarm,rssi,noise_floor,packet_loss,readings,self_test"
FAULTS = "seal,battery,regulator,antenna,probe,firmware"
VITALS = "CVP,PCWP,HISTORY,TPR,BP,CO,HRBP,HREKG,HRSAT,PAP,SAO2,FIO2,PRESS,EXPCO2,MINVOL,MINVOLSET"
CAUSES = (
    "HYPOVOLEMIA,LVFAILURE,ANAPHYLAXIS,INSUFFANESTH,PULMEMBOLUS,INTUBATION,KINKEDTUBE,DISCONNECT"
)
MONITOR = f"--device ice40-up5k --observable {VITALS} --targets {CAUSES}"
FEATURES, CLASSES = 32, 4


def naive_bayes() -> Path:
    """A classifier of binary features, with seeded random tables."""
    rng = random.Random(1)

    def distribution(states: int) -> str:
        weights = [0.1 + rng.random() for _ in range(states)]
        return ", ".join(f"{weight / sum(weights):.9f}" for weight in weights)

    classes = [f"c{number}" for number in range(CLASSES)]
    lines = ["network naive {}"]
    lines.append(f"variable class {{ type discrete [ {CLASSES} ] {{ {', '.join(classes)} }}; }}")
    lines += [f"variable f{at} {{ type discrete [ 2 ] {{ s0, s1 }}; }}" for at in range(FEATURES)]
    lines.append(f"probability ( class ) {{ table {distribution(CLASSES)}; }}")
    for at in range(FEATURES):
        rows = " ".join(f"({name}) {distribution(2)};" for name in classes)
        lines.append(f"probability ( f{at} | class ) {{ {rows} }}")
    path = WORK / "naive.bif"
    path.write_text("\n".join(lines) + "\n")
    return path


def monitors() -> None:
    header(
        ["monitor", "on", "LUTs", "RAMs", "DSPs", "MHz", "latency, cycles", "latency, us"]
        + ["queries a second"]
    )
    features = ",".join(f"f{at}" for at in range(FEATURES))
    for name, source, observable, targets in [
        ("child", network("child"), CHILD, "Disease"),
        ("sensor_node", "sensor_node", SENSORS, FAULTS),
        ("naive Bayes", naive_bayes(), features, "class"),
    ]:
        circuit = [source, "--observable", observable, "--targets", targets]
        folder = WORK / "monitor-core"
        command = ["build", *circuit, "--device", "ecp5-85k", "-o", folder]
        cycles = valpd(*command, "--architecture", "unrolled").json()["latency_cycles"]
        routed = valpd("synth", folder).json()
        sizes = [routed[key] for key in ["luts", "brams", "dsps", "mhz"]]
        row(name, "unrolled", *sizes, cycles, routed["latency_us"], routed["queries_per_second"])
        for goal in ["latency", "throughput"]:
            design = valpd(*command, "--goal", goal).json()
            ports, estimate = design["named_ports"], design["estimate"]
            cycles, mhz = ports["latency_cycles"], estimate["mhz"]
            sizes = [estimate[key] for key in ["luts", "brams", "dsps", "mhz"]]
            rate = mhz * 1e6 / ports["cycles_per_query"]
            row("", f"scheduled for {goal}, estimated", *sizes, cycles, cycles / mhz, rate)
        found = time_emitted(circuit, WORK / "monitor-c")[0]
        speed = [found["evaluate"] * 1e6, 1 / found["evaluate_batch"]]
        row("", f"emitted C, {found['precision']}", *[""] * 5, *speed)


def logarithms() -> None:
    header(
        ["monitor", "in", "error bound", "LUTs", "RAMs", "DSPs", "MHz", "latency, cycles"]
        + ["latency, us", "queries a second"]
    )
    features = ",".join(f"f{at}" for at in range(FEATURES))
    for name, source, roles, error in [
        ("child", network("child"), f"{CHILD} --targets Disease", 0.02),
        ("sensor_node", "sensor_node", f"{SENSORS} --targets {FAULTS}", 0.02),
        ("naive Bayes", naive_bayes(), f"{features} --always {features} --targets class", 0.02),
        ("alarm", network("alarm"), f"{VITALS} --always {VITALS} --targets {CAUSES}", 0.15),
    ]:
        circuit, folder = [source, "--observable", *roles.split()], WORK / "monitor-core"
        command = ["build", *circuit, "--architecture", "unrolled", "--max-error", error]
        for arithmetic in ["log", "float"]:
            built = valpd(
                *command, "--arithmetic", arithmetic, "--device", "ecp5-85k", "-o", folder
            )
            if built.error:
                row(name, arithmetic, " ".join(str(built.error).split()))
                continue
            valpd("verify", folder).text()
            design, routed = built.json(), valpd("synth", folder).json()
            sizes = [routed[key] for key in ["luts", "brams", "dsps", "mhz"]]
            speed = [design["latency_cycles"], routed["latency_us"], routed["queries_per_second"]]
            row(name, arithmetic, design["error_bound"], *sizes, *speed)
        found = time_emitted(circuit, WORK / "monitor-c")[0]
        speed = [found["evaluate"] * 1e6, 1 / found["evaluate_batch"]]
        row(name, f"emitted C, {found['precision']}", found["error_bound"], *[""] * 5, *speed)


# None of these was measured before the estimate's factors were set.
HELD_OUT = [
    ("asia", "ecp5-45k --observable asia,smoke,xray,dysp --targets tub,lung,bronc --posteriors"),
    ("sachs", "ecp5-45k --observable Erk,Akt,Jnk,P38,PIP2,Raf --targets PKA,PKC"),
    ("survey", "ecp5-85k --max-error 1e-6"),
    ("earthquake", "ice40-up5k"),
    ("child", "ice40-up5k --observable LVHreport,XrayReport,GruntingReport --targets Disease"),
]


SYMPTOMS = "fatigue,itching,jaundice,ascites,bilirubin,ESR,alt,spleen"
HELD_OUT_IN_LOGS = [
    ("asia", "ecp5-45k --observable asia,smoke,xray,dysp --targets tub,lung,bronc --posteriors"),
    ("sachs", "ecp5-45k --observable Erk,Akt,Jnk,P38,PIP2,Raf --targets PKA,PKC"),
    ("survey", "ecp5-25k --max-error 0.005"),
    ("insurance", "ecp5-25k --max-error 0.1 --observable Age,Mileage,Airbag --targets Accident"),
    ("earthquake", "ice40-up5k --max-error 0.05"),
    ("hepar2", f"ecp5-25k --max-error 0.1 --observable {SYMPTOMS} --targets Cirrhosis,PBC"),
]


def unrolled_estimates() -> None:
    compare_estimates(HELD_OUT)


def log_estimates() -> None:
    compare_estimates([(name, f"{flags} --arithmetic log") for name, flags in HELD_OUT_IN_LOGS])


def compare_estimates(designs: list[tuple[str, str]]) -> None:
    keys = ["luts", "brams", "dsps", "mhz"]
    header(["network", "`--device`, and other flags", "LUTs", "block RAMs", "DSPs", "MHz"])
    for name, flags in designs:
        folder, built = build(name, f"--architecture unrolled --device {flags}")
        estimate, routed = built.json()["estimate"], valpd("synth", folder).json()
        row(name, f"`{flags}`", *[f"{estimate[key]:.0f} / {routed[key]:.0f}" for key in keys])
