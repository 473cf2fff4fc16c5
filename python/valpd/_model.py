"""The questions that a network and a design both answer."""

import os
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack, overload

from . import _cases, _flags, _native
from ._answers import (
    Answer,
    Decided,
    Explanation,
    Inspection,
    Learned,
    MovedSensitivity,
    Sensitivity,
    Tuning,
    quick_answer,
)
from ._cases import Cases
from ._evidence import Evidence, Findings, States, findings, plain_findings
from ._flags import FilePath, State, words
from ._listener import Listener
from ._origin import Origin
from ._records import parse, record, result
from ._time import Stepper

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray

    from ._network import Network

Columns: TypeAlias = Iterable[Hashable] | None

# Stand where the command has a path. The native half puts what is in memory there.
MODEL, CASES = "MODEL", "CASES"


class Model:
    """A `Network`, which answers in software, or a `Design`, which answers on its simulator.

    Evidence is a dictionary. A variable's value is a state, a raw reading if the states are
    intervals, a set of states, or a likelihood: a list with a weight for each state, or a
    dictionary of weights. None and NaN observe nothing.

    Cases are a DataFrame with a column for each observed variable, the path of a case file, or an
    array. An array has a column for each variable, or for those in `columns`. Its numbers are the
    positions of states, from 0, and -1 is a gap; with `first_code=None` they are names or readings.
    """

    def __init__(self, native: _native.Model, origin: Origin) -> None:
        self._native, self._origin = native, origin

    @cached_property
    def _states(self) -> dict[str, tuple[str, ...]]:
        return {name: tuple(states) for name, states in self._native.variables()}

    @cached_property
    def _step_states(self) -> dict[str, tuple[str, ...]]:
        """Under the names that a step has."""
        variables = self._native.step_variables() or self._native.variables()
        return {name: tuple(states) for name, states in variables}

    @cached_property
    def _parents(self) -> dict[str, tuple[str, ...]]:
        names = self.variables
        scopes = self._native.scopes() if self._native.is_bayesian() else []
        return {names[child]: tuple(names[at] for at in rest) for *rest, child in scopes}

    @property
    def variables(self) -> list[str]:
        """The variables' names, in the network's order."""
        return list(self._states)

    @property
    def states(self) -> States:
        """Each variable's states, in their order."""
        return MappingProxyType(self._states)

    @property
    def parents(self) -> Mapping[str, tuple[str, ...]]:
        """Each variable's parents. It is empty unless the network is a Bayesian one."""
        return MappingProxyType(self._parents)

    def _as_asked(self, flags: Mapping[str, object]) -> "Model":
        """What has the variables of a request with these flags."""
        weights = flags.get("literal_weights")
        if isinstance(weights, str | os.PathLike):
            with Listener("load") as listener:
                return self._network_of(self._native.weighted(listener, weights))
        if not self._native.is_dynamic() and flags.get("previous") is None:
            return self
        return self._network_of(self._native.in_time(_flags.time_words(flags)))

    def _columns_of_steps(self, flags: Mapping[str, object]) -> States:
        return (self if flags.get("previous") is None else self._as_asked(flags))._step_states

    def _states_of_rows(self, flags: Mapping[str, object]) -> States:
        """A row of a dynamic network is a step, or with `slices` a whole sequence."""
        is_step = flags.get("slices") is None
        return self._columns_of_steps(flags) if is_step else self._as_asked(flags)._states

    def _findings(self, evidence: Evidence | None) -> Findings:
        return findings(evidence, self._states, self._origin.library == "pyagrum")

    def _step_findings(self, evidence: Evidence | None) -> Findings:
        return findings(evidence, self._step_states, self._origin.library == "pyagrum")

    def _network_of(self, native: _native.Model) -> "Network":
        from ._network import Network

        return Network(native, self._origin)

    def _asked_findings(self, evidence: Evidence | None, flags: Mapping[str, object]) -> Findings:
        return plain_findings(evidence) or self._as_asked(flags)._findings(evidence)

    def _ask(self, title: str, line: list[str], known: Findings) -> _native.Outcome:
        with Listener(title) as listener:
            return _native.query(listener, self._native, line, known)

    def query(self, evidence: Evidence | None = None, **flags: Unpack[_flags.QueryFlags]) -> Answer:
        """The probability of the evidence, and the posteriors: `query({"BP": "LOW"}).marginals`."""
        line = [MODEL, *words("query", _flags.QueryFlags, flags)] if flags else [MODEL]
        known = self._asked_findings(evidence, flags)
        if quick := _native.query_quickly(self._native, line, known):
            return quick_answer(*quick)
        outcome = self._ask("query", line, known)
        return result(Answer, outcome, _draw=outcome.svg)

    def mpe(
        self, evidence: Evidence | None = None, **flags: Unpack[_flags.QuestionFlags]
    ) -> Explanation:
        """The most probable explanation: the likeliest joint state of all variables."""
        line = [MODEL, *words("mpe", _flags.QuestionFlags, flags, mpe=True)]
        return result(Explanation, self._ask("mpe", line, self._asked_findings(evidence, flags)))

    def sample(
        self, count: int = 1, evidence: Evidence | None = None, **flags: Unpack[_flags.SampleFlags]
    ) -> "pandas.DataFrame":
        """Exact draws given the evidence, a row each. The same `seed` gives the same rows.

        For a dynamic network the rows are the steps of one sequence, or with `slices` whole ones.
        """
        line = [MODEL, *words("sample", _flags.SampleFlags, flags, count=count)]
        states = self._states_of_rows(flags)
        known = findings(evidence, states, self._origin.library == "pyagrum")
        with _cases.Sheet("sample", None) as sheet:
            variables = _native.sample(sheet, self._native, line, known)
        rows: pandas.DataFrame = sheet.explanations({name: tuple(own) for name, own in variables})
        return rows

    def decide(
        self, evidence: Evidence | None = None, **flags: Unpack[_flags.QuestionFlags]
    ) -> Decided:
        """The best actions of an influence diagram. A finding on a decision is the action taken."""
        line = [MODEL, *words("decide", _flags.QuestionFlags, flags)]
        known = self._as_asked(flags)._findings(evidence)
        with Listener("decide") as listener:
            outcome = _native.decide(listener, self._native, line, known)
        return result(Decided, outcome, _draw=outcome.svg)

    def decide_each(
        self,
        cases: Cases,
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.CaseFlags],
    ) -> list[dict[str, Any]]:
        """For each case, the keys of `decide` but for `policy`; or `error`, if it is impossible."""
        asked = self._as_asked(flags)
        table, all_flags = self._table(cases, columns, flags, asked._states)
        line = [MODEL, f"--cases={CASES}", *words("decide_each", _flags.CaseFlags, all_flags)]
        known = asked._findings(evidence)
        with Listener("decide_each") as listener:
            return list(map(parse, _native.decide_each(listener, self._native, line, known, table)))

    def _table(
        self,
        cases: Cases,
        columns: Columns,
        flags: Mapping[str, object],
        states: States,
    ) -> tuple[_native.Table | FilePath, Mapping[str, object]]:
        """The cases for the library, and the flags to read them with."""
        if _cases.holds_numbers(cases):
            flags = {"first_code": 0, **flags}
        first_code = flags.get("first_code")
        first_code = None if first_code is None else int(first_code == 1)
        return _cases.table(cases, columns, states, first_code), flags

    def _tabulate(
        self,
        method: str,
        cases: Cases,
        columns: Columns,
        evidence: Evidence | None,
        flags: Mapping[str, object],
    ) -> tuple[_cases.Sheet, States]:
        allowed = _flags.PosteriorFlags if method == "posteriors" else _flags.CaseFlags
        asked = self._as_asked(flags)
        table, flags = self._table(cases, columns, flags, asked._states)
        known = asked._findings(evidence)
        line = [MODEL, f"--cases={CASES}", *words(method, allowed, flags)]
        with _cases.Sheet(method, cases) as sheet:
            ids = _native.tabulate(sheet, self._native, line, known, table, method)
        variables = list(asked._states.items())
        return sheet, dict(variables[at] for at in ids)

    @overload
    def posteriors(
        self,
        cases: "NDArray[Any]",
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.PosteriorFlags],
    ) -> "NDArray[Any]": ...
    @overload
    def posteriors(
        self,
        cases: "pandas.DataFrame | FilePath",
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.PosteriorFlags],
    ) -> "pandas.DataFrame": ...
    def posteriors(
        self,
        cases: Cases,
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.PosteriorFlags],
    ) -> Any:
        """A row for each case, and a column for each (variable, state) in the network's order.

        `evidence` holds in every case. An impossible case gets NaN, with a warning.
        """
        sheet, states = self._tabulate("posteriors", cases, columns, evidence, flags)
        return sheet.posteriors(states)

    @overload
    def explanations(
        self,
        cases: "NDArray[Any]",
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.CaseFlags],
    ) -> "NDArray[Any]": ...
    @overload
    def explanations(
        self,
        cases: "pandas.DataFrame | FilePath",
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.CaseFlags],
    ) -> "pandas.DataFrame": ...
    def explanations(
        self,
        cases: Cases,
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.CaseFlags],
    ) -> Any:
        """Each case's most probable explanation, with a column for each variable.

        An array gets the positions of states. An impossible case gets gaps, with a warning.
        """
        sheet, states = self._tabulate("explanations", cases, columns, evidence, flags)
        return sheet.explanations(states)

    @overload
    def ln_pr_evidence(
        self,
        cases: "NDArray[Any]",
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.CaseFlags],
    ) -> "NDArray[Any]": ...
    @overload
    def ln_pr_evidence(
        self,
        cases: "pandas.DataFrame | FilePath",
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.CaseFlags],
    ) -> "pandas.Series[float]": ...
    def ln_pr_evidence(
        self,
        cases: Cases,
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.CaseFlags],
    ) -> Any:
        """The natural logarithm of each case's probability."""
        sheet, _ = self._tabulate("ln_pr_evidence", cases, columns, evidence, flags)
        return sheet.column("ln_pr_evidence")

    @overload
    def filter(
        self,
        cases: "NDArray[Any]",
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.FilterFlags],
    ) -> "NDArray[Any]": ...
    @overload
    def filter(
        self,
        cases: "pandas.DataFrame | FilePath",
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.FilterFlags],
    ) -> "pandas.DataFrame": ...
    def filter(
        self,
        cases: Cases,
        evidence: Evidence | None = None,
        *,
        columns: Columns = None,
        **flags: Unpack[_flags.FilterFlags],
    ) -> Any:
        """Follows a dynamic network through the rows, of which each is a step.

        It gives a row for each step: a column for each (variable, state), given the steps so far,
        and then `ln_pr_evidence`. A bad row gets NaN, with a warning, and counts as a step with no
        findings.

        With a decision among the targets, a column ("expected_utility", action) follows for each
        action, and then one under the decision's name with the best. An array has its position.
        """
        steps = _cases.with_sequences(cases, flags.get("sequence"))
        table, all_flags = self._table(steps, columns, flags, self._columns_of_steps(flags))
        line = [MODEL, f"--cases={CASES}", *words("filter", _flags.FilterFlags, all_flags)]
        with _cases.Sheet("filter", cases) as sheet:
            known = self._step_findings(evidence)
            targets, decision = _native.filter(sheet, self._native, line, known, table)
        return sheet.steps({name: tuple(own) for name, own in targets}, dict(decision))

    def stepper(
        self, evidence: Evidence | None = None, **flags: Unpack[_flags.StepperFlags]
    ) -> Stepper:
        """Follows a dynamic network one step at a time. `evidence` holds in every step."""
        line = [MODEL, f"--cases={CASES}", *words("stepper", _flags.StepperFlags, flags)]
        with Listener("stepper") as listener:
            native = _native.Stepper(listener, self._native, line, self._step_findings(evidence))
        return Stepper(native, self._step_findings)

    @overload
    def sensitivity(
        self,
        evidence: Evidence | None = None,
        *,
        parameter: State,
        **flags: Unpack[_flags.MovedFlags],
    ) -> MovedSensitivity: ...
    @overload
    def sensitivity(
        self,
        evidence: Evidence | None = None,
        *,
        row: Hashable,
        coefficients: Iterable[float],
        **flags: Unpack[_flags.MovedFlags],
    ) -> MovedSensitivity: ...
    @overload
    def sensitivity(
        self,
        evidence: Evidence | None = None,
        *,
        target: State,
        **flags: Unpack[_flags.QuestionFlags],
    ) -> Sensitivity: ...
    @overload
    def sensitivity(
        self,
        evidence: Evidence | None = None,
        *,
        all: Literal[True],
        **flags: Unpack[_flags.QuestionFlags],
    ) -> list[Sensitivity]: ...
    def sensitivity(self, evidence: Evidence | None = None, **flags: Any) -> Any:
        """How fast posteriors move with parameters.

        `target=("Y", "y")` gives one posterior against every parameter, and `all=True` each one.
        `parameter=("X", "x")` with `given={"U": "u"}` gives every posterior against one parameter.
        """
        line = [MODEL, *words("sensitivity", _flags.SensitivityFlags, flags)]
        asked = self._as_asked(flags)
        with Listener("sensitivity") as listener:
            outcome = _native.sensitivity(listener, self._native, line, asked._findings(evidence))
        names = {"_states": asked._states, "_parents": asked._parents}
        if flags.get("all"):
            targets = parse(outcome.json)["targets"]
            text = "Pr({variable}={state} | e) = {probability:.6g}".format_map
            return [record(Sensitivity, one, json=one, _text=text(one), **names) for one in targets]
        if flags.get("parameter") is None and flags.get("row") is None:
            return result(Sensitivity, outcome, **names)
        return result(MovedSensitivity, outcome)

    def tune(
        self,
        evidence: Evidence | None = None,
        *,
        target: State,
        below: State,
        **flags: Unpack[_flags.TuneFlags],
    ) -> Tuning:
        """The changes of one parameter that bring the state `target` down to the state `below`."""
        line = [MODEL, *words("tune", _flags.TuneFlags, flags, target=target, below=below)]
        known = self._as_asked(flags)._findings(evidence)
        with Listener("tune") as listener:
            outcome = _native.tune(listener, self._native, line, known)
        return result(Tuning, outcome, _changed=lambda at: self._network_of(outcome.changed(at)))

    def learn(
        self, cases: Cases, *, columns: Columns = None, **flags: Unpack[_flags.LearnFlags]
    ) -> Learned:
        """Estimates the tables from cases with gaps, starting from this model's own.

        For a dynamic network a row is a step, or with `slices` a whole sequence.
        """
        slices = flags.get("slices")
        states = self._states_of_rows(flags)
        if slices is None and (self._native.is_dynamic() or flags.get("previous") is not None):
            cases = _cases.with_sequences(cases, flags.get("sequence"))
        table, all_flags = self._table(cases, columns, flags, states)
        line = [MODEL, CASES, *words("learn", _flags.LearnFlags, all_flags)]
        with Listener("learn") as listener:
            outcome = _native.learn(listener, self._native, line, table)
        learned = outcome.model()
        if learned.is_dynamic():
            learned = learned.in_time(_flags.time_words({"slices": slices}))
        return result(Learned, outcome, network=self._network_of(learned))

    def inspect(self, **flags: Unpack[_flags.InspectFlags]) -> Inspection:
        """The sizes of the network and of its circuit."""
        line = [MODEL, *words("inspect", _flags.InspectFlags, flags)]
        with Listener("inspect") as listener:
            return result(Inspection, _native.inspect(listener, self._native, line))
