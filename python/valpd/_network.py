"""A network, and the ways to get one."""

import json
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from . import _flags, _native, _pgmpy, _pyagrum, _sweeps
from ._design import Design
from ._errors import Error, ValpdWarning, usage, warn
from ._flags import FilePath, words
from ._listener import Listener
from ._model import MODEL, Model
from ._origin import Origin, Parts, aligned
from ._records import record, result
from ._reports import DeviceFit, EmittedC, Figures, Fits, Measurement

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray


class Network(Model):
    """A discrete network, from `load`, `from_pgmpy` or `from_pyagrum`. It never changes."""

    # The words that name its file to the command.
    _file: list[str] | None = None

    @property
    def name(self) -> str:
        """The network's name."""
        return self._native.name()

    def __repr__(self) -> str:
        return f"<valpd.Network {self.name!r} of {len(self._states)} variables>"

    def _repr_svg_(self) -> str | None:
        try:
            with warnings.catch_warnings():
                # The picture says that itself.
                warnings.filterwarnings("ignore", "no action is given", ValpdWarning)
                return self.query().svg()
        except Error:
            # It may be too wide to answer whole, and a notebook then shows the line above.
            return None

    def tables(self) -> "dict[str, NDArray[Any]]":
        """Each chance variable's table, with an axis for each parent and then its own."""
        diagram, names = json.loads(self._native.diagram()), self.variables
        decisions = {names[own["id"]] for own in diagram["decisions"]} if diagram else set()
        return {name: own for name, own in self._tables().items() if name not in decisions}

    def _tables(self) -> "dict[str, NDArray[Any]]":
        import numpy

        if not self._native.is_bayesian():
            cause = "this network has no conditional tables"
            raise Error("not-bayesian", cause, "start from a Bayesian network")
        return {
            name: numpy.reshape(values, [len(self._states[v]) for v in [*parents, name]])
            for (name, parents), values in zip(
                self._parents.items(), self._native.tables(), strict=True
            )
        }

    def _parts(self) -> Parts:
        if self._native.is_dynamic():
            warn("a dynamic network crosses unrolled, as a plain one with the same `variables`")
        tables = [([*self._parents[name], name], table) for name, table in self._tables().items()]
        return Parts(self.name, True, self._states, tables, self._origin)

    def _with_diagram(self, parts: Parts, diagram: dict[str, Any]) -> Parts:
        import numpy

        names, utilities = self.variables, {}
        for own in diagram["utilities"]:
            if None in own["values"]:
                cause = f"the utility {own['name']!r} forbids choices, which pyAgrum cannot say"
                raise Error("not-writable", cause, "give those choices a large cost")
            parents = [names[at] for at in own["parents"]]
            values = numpy.reshape(own["values"], [len(self._states[name]) for name in parents])
            utilities[own["name"]] = (parents, own["weight"] * values)
        knows = {names[d["id"]]: [names[at] for at in d["knows"]] for d in diagram["decisions"]}
        if len(knows) > 1 and diagram["memory"] != "limited":
            warn("pyAgrum uses limited memory, unless you call its addNoForgettingAssumption")
        return replace(parts, decisions=knows, utilities=utilities)

    def to_pgmpy(self) -> Any:
        """A new DiscreteBayesianNetwork. Names that came from pgmpy get their types back."""
        if json.loads(self._native.diagram()):
            cause = "this is an influence diagram, and pgmpy has no decisions or utilities"
            raise Error("not-writable", cause, "use to_pyagrum, or save it as XDSL")
        return _pgmpy.put_together(self._parts())

    def to_pyagrum(self) -> Any:
        """A new BayesNet or InfluenceDiagram. Variables from pyAgrum get their classes back."""
        parts, diagram = self._parts(), json.loads(self._native.diagram())
        return _pyagrum.put_together(self._with_diagram(parts, diagram) if diagram else parts)

    def save(self, path: FilePath) -> None:
        """Writes BIF, or XDSL if there are noisy-MAX gates and the ending is not .bif.

        An influence diagram takes XDSL. A dynamic network keeps the form that it came in; one from
        another library takes XDSL.
        """
        with Listener("save") as listener:
            self._native.save(listener, path)

    def build(self, output: FilePath | None = None, **flags: Unpack[_flags.BuildFlags]) -> Design:
        """Writes the network's core as Verilog into the folder `output`: `build("core", pes=2)`."""
        line = words("build", _flags.BuildFlags, flags, output=output)
        with Listener("build") as listener:
            outcome = _native.build(listener, self._native, line)
        return Design(outcome.model(), self._origin, outcome.text)

    def emit_c(self, output: FilePath, **flags: Unpack[_flags.EmitFlags]) -> EmittedC:
        """Writes the network's circuit as C into the folder `output`."""
        line = [MODEL, *words("emit_c", _flags.EmitFlags, flags, output=output)]
        with Listener("emit_c") as listener:
            return result(EmittedC, _native.emit_c(listener, self._native, line))

    def fit(self, **flags: Unpack[_flags.FitFlags]) -> Fits:
        """Tells which FPGAs the network fits, or why not. To fit tables to data, see `learn`."""
        line = [MODEL, *words("fit", _flags.FitFlags, flags)]
        with Listener("fit") as listener:
            fits = result(Fits, _native.fit(listener, self._native, line), devices=[])
        fits.devices.extend(map(_device_fit, fits.json["devices"]))
        return fits

    def explore(
        self, output: FilePath | None = None, **flags: Unpack[_flags.ExploreFlags]
    ) -> "pandas.DataFrame":
        """Sweeps designs into the folder `output`, and gives a row for each.

        The column `best_for` marks the recommended ones, and `reason` says why. If no design meets
        the constraints, or routing fails, there is a warning.
        """
        _sweeps.require_pandas()
        line = words("explore", _flags.ExploreFlags, flags, output=output)
        # The sweep saves a copy of the network for its commands, which only a Bayesian one allows.
        file = None if self._native.is_bayesian() else self._file
        with Listener("explore") as listener:
            model = None if file else self._native
            return _sweeps.frame(_native.explore(listener, model, [*(file or [MODEL]), *line]))

    def measure(self, output: FilePath, **flags: Unpack[_flags.MachineFlags]) -> Measurement:
        """Builds and routes one point of the sweep in the folder `output`; see `merge`."""
        line = [MODEL, *words("measure", _flags.MachineFlags, flags, output=output)]
        with Listener("measure") as listener:
            return result(Measurement, _native.measure(listener, self._native, line))


def _device_fit(verdict: dict[str, Any]) -> DeviceFit:
    figures = record(Figures, verdict) if "estimate" in verdict else None
    rivals = {k: _device_fit(verdict[k]) if k in verdict else None for k in ("unrolled", "log")}
    return record(DeviceFit, verdict, figures=figures, **rivals)


def load(path: FilePath, *, to_learn: bool = False, **flags: Unpack[_flags.LoadFlags]) -> Network:
    """Reads a network file of any known format, or the example "figure5" or "sensor_node".

    With `to_learn`, tables may be absent or hold placeholders, and then start even. A dynamic
    network has the variables of its `slices`, by default the file's number.
    """
    if not isinstance(path, str | os.PathLike):
        remedy = "give a path; from_pgmpy and from_pyagrum take live models"
        raise usage(f"a {type(path).__name__} is no path", remedy)
    if (weights := flags.get("literal_weights")) is not None:
        # A sweep's commands name it again, maybe from another folder.
        flags["literal_weights"] = weights = os.path.abspath(weights)
    line = words("load", _flags.LoadFlags, flags)
    try:
        with Listener("load") as listener:
            native = _native.Model.load(listener, path, line, to_learn)
            native = native if weights is None else native.weighted(listener, weights)
    except Error as error:
        if os.path.isdir(path):
            error.add_note("valpd.open_design opens a design's folder")
        elif error.code == "missing-table" or "`valpd learn`" in error.remedy:
            error.add_note("To learn its tables, load it with to_learn=True")
        raise
    network = Network(native.in_time(line), Origin())
    network._file = [os.path.abspath(path), *line]
    return network


def _from_parts(parts: Parts, line: list[str]) -> Network:
    parts = aligned(parts)
    ids = {name: at for at, name in enumerate(parts.states)}
    variables = [(name, list(states)) for name, states in parts.states.items()]
    tables = [([ids[v] for v in scope], values.ravel().tolist()) for scope, values in parts.tables]
    with Listener("load") as listener:
        native = _native.Model.from_tables(
            listener, parts.name, parts.is_bayesian, variables, tables, line
        )
    if parts.decisions or parts.utilities:
        native = native.with_diagram(
            [(ids[name], [ids[v] for v in knows]) for name, knows in parts.decisions.items()],
            [
                (name, [ids[v] for v in parents], values.ravel().tolist())
                for name, (parents, values) in parts.utilities.items()
            ],
        )
    if parts.twins:
        pairs = [(name, ids[first], ids[later]) for name, (first, later) in parts.twins.items()]
        native = native.of_first_slices(pairs)
    return Network(native.in_time(line), parts.origin)


def from_pgmpy(
    model: Any,
    *,
    states: Mapping[Any, Iterable[Hashable]] | None = None,
    rescale_rows: bool = False,
    **flags: Unpack[_flags.TimeFlags],
) -> Network:
    """Copies a discrete Bayesian, dynamic or Markov network from pgmpy. Its names become text.

    A variable with no table gets an even one to learn from, if `states` lists its states.
    """
    line = words("from_pgmpy", _flags.TimeFlags, flags, rescale_rows=rescale_rows)
    return _from_parts(_pgmpy.take_apart(model, states or {}), line)


def from_pyagrum(
    model: Any,
    *,
    dynamic: bool = False,
    rescale_rows: bool = False,
    **flags: Unpack[_flags.TimeFlags],
) -> Network:
    """Copies a BayesNet, an InfluenceDiagram or a MarkovRandomField from pyAgrum.

    With `dynamic`, X0 is X in the first slice and Xt in later ones. Other names are outside time.
    """
    line = words("from_pyagrum", _flags.TimeFlags, flags, rescale_rows=rescale_rows)
    return _from_parts(_pyagrum.take_apart(model, dynamic), line)
