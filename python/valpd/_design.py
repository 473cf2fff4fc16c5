"""A design: one network's core, in a folder."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from . import _flags, _native
from ._errors import Error, warn
from ._flags import FilePath, words
from ._listener import Listener
from ._model import MODEL, Model
from ._origin import Origin
from ._records import parse, record, result
from ._reports import Figures, Synthesis, Update, Verification

if TYPE_CHECKING:
    from ._network import Network


class Design(Model):
    """What `Network.build` gives. It answers on its simulator, unless `engine=` says otherwise.

    `folder` holds its Verilog, `figures` tell its speed and size, and `json` is its design.json.
    """

    folder: Path
    figures: Figures
    json: dict[str, Any]

    def __init__(self, native: _native.Model, origin: Origin, text: str = "") -> None:
        super().__init__(native, origin)
        summary = native.summary()
        if summary is None:
            raise TypeError("a Design comes from Network.build or open_design")
        self.folder, self.json, self._text = summary[0], parse(summary[1]), text
        self.figures = record(Figures, self.json)

    def __repr__(self) -> str:
        return self._text.rstrip("\n") or f"<valpd.Design in {str(self.folder)!r}>"

    def __fspath__(self) -> str:
        return str(self.folder)

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (self.folder, self._origin, self.json)

    @property
    def network(self) -> "Network":
        """The network that it was built from."""
        return self._network_of(self._native.network())

    def verify(self, **flags: Unpack[_flags.VerifyFlags]) -> Verification:
        """Runs the Verilog on Verilator, against the simulator and the reference.

        A mismatch is counted in the result's `mismatches`, and gives a warning.
        """
        line = [MODEL, *words("verify", _flags.VerifyFlags, flags)]
        with Listener("verify") as listener:
            outcome = _native.verify(listener, self._native, line)
        if failure := outcome.failure():
            warn(failure)
        return result(Verification, outcome)

    def synth(self, **flags: Unpack[_flags.SynthFlags]) -> Synthesis:
        """Takes the design through Yosys and nextpnr to a bitstream."""
        line = [MODEL, *words("synth", _flags.SynthFlags, flags)]
        with Listener("synth") as listener:
            return result(Synthesis, _native.synth(listener, self._native, line))

    def update(
        self, network: "Network | FilePath", output: FilePath, **flags: Unpack[_flags.UpdateFlags]
    ) -> Update:
        """Writes a checked image that gives this writable or loadable core a network's tables."""
        line = [*words("update", _flags.UpdateFlags, flags, output=output), "--", MODEL]
        if isinstance(network, Model):
            held, file = network._native, MODEL
        else:
            held, file = None, os.fspath(network)
        with Listener("update") as listener:
            return result(Update, _native.update(listener, self._native, held, [*line, file]))

    def report(self, output: FilePath | None = None) -> Path:
        """Writes an HTML page on the design, by default into its folder, and gives its path."""
        line = [MODEL, *words("report", _flags.ReadFlags, {}, output=output)]
        with Listener("report") as listener:
            return Path(parse(_native.report(listener, self._native, line).json)["report"])


def open_design(folder: FilePath) -> Design:
    """Opens a folder that `build` wrote."""
    with Listener("open_design") as listener:
        return Design(_native.Model.open_design(listener, folder), Origin())


def _reopen(folder: Path, origin: Origin, summary: dict[str, Any]) -> Design:
    design = Design(open_design(folder)._native, origin)
    if design.json != summary:
        cause = f"{folder} now holds another design than the one that was pickled"
        raise Error("replaced-design", cause, "build each design into a folder of its own")
    return design
