"""A Bayesian network goes in, and a verified FPGA inference core comes out.

>>> import valpd
>>> network = valpd.load("figure5")
>>> round(network.query({"B": "true"}).marginals["A"]["true"], 4)
0.0508

Each command is a method of `Network` or `Design`, and its flags are that method's keywords.
"""

from . import _native
from ._answers import (
    Answer,
    Change,
    Decided,
    Explanation,
    Inspection,
    Learned,
    MovedSensitivity,
    Policy,
    Retraction,
    Rule,
    Sensitivity,
    Slope,
    Tuning,
)
from ._design import Design, open_design
from ._errors import (
    DoesNotFit,
    Error,
    ImpossibleEvidence,
    MissingPackage,
    OutOfRange,
    TooLarge,
    ToolFailed,
    UsageError,
    ValpdWarning,
)
from ._listener import show_progress
from ._model import Model
from ._network import Network, from_pgmpy, from_pyagrum, load
from ._reports import (
    DeviceFit,
    EmittedC,
    Estimate,
    Figures,
    Fits,
    Measurement,
    Synthesis,
    Update,
    Upsets,
    Verification,
)
from ._sweeps import merge
from ._time import Filtered, Stepper

__version__ = _native.VERSION

__all__ = [
    "Answer",
    "Change",
    "Decided",
    "Design",
    "DeviceFit",
    "DoesNotFit",
    "EmittedC",
    "Error",
    "Estimate",
    "Explanation",
    "Figures",
    "Filtered",
    "Fits",
    "ImpossibleEvidence",
    "Inspection",
    "Learned",
    "Measurement",
    "MissingPackage",
    "Model",
    "MovedSensitivity",
    "Network",
    "OutOfRange",
    "Policy",
    "Retraction",
    "Rule",
    "Sensitivity",
    "Slope",
    "Stepper",
    "Synthesis",
    "TooLarge",
    "ToolFailed",
    "Tuning",
    "Update",
    "Upsets",
    "UsageError",
    "ValpdWarning",
    "Verification",
    "from_pgmpy",
    "from_pyagrum",
    "load",
    "merge",
    "open_design",
    "show_progress",
]

# Tracebacks, help() and pickles then name the public path.
for _name in __all__:
    globals()[_name].__module__ = __name__
