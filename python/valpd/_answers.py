"""What a model answers. The fields are the keys of the command's JSON."""

import itertools
import typing
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from . import _native
from ._errors import usage
from ._evidence import States
from ._records import Result

if TYPE_CHECKING:
    from ._network import Network

# {variable: {state: number}}
ByState: TypeAlias = dict[str, dict[str, float]]
# {variable: [a number for each entry of its table]}; the variable's own state changes fastest.
ByEntry: TypeAlias = dict[str, list[float]]


@dataclass(frozen=True, kw_only=True)
class Retraction:
    """What holds without the finding on one variable."""

    pr_evidence: float
    marginal: dict[str, float]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class _Drawn(Result):
    _draw: Callable[[], str]

    def svg(self) -> str:
        """The network with its evidence, and the posteriors or what each action is worth."""
        return self._draw()

    def _repr_svg_(self) -> str:
        return self.svg()

    def __getstate__(self) -> dict[str, Any]:
        # The library's answer cannot leave this process, but its picture and text can.
        return {**self.__dict__, "_draw": self.svg().__str__, "_text": repr(self)}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Answer(_Drawn):
    """The probability of the evidence, and each variable's posterior.

    The fields from `mpe` on are None unless a keyword of `query` asks for them. A notebook shows
    an answer as a picture.
    """

    pr_evidence: float
    ln_pr_evidence: float
    marginals: ByState
    mpe: dict[str, str] | None = None
    pr_mpe: float | None = None
    ln_pr_mpe: float | None = None
    pd_indicators: ByState | None = None
    pd_parameters: ByEntry | None = None
    pd_factors: list[list[float]] | None = None
    links: dict[str, list[dict[str, str]]] | None = None
    retraction: dict[str, Retraction] | None = None
    what_if: ByState | None = None
    families: ByEntry | None = None
    evidence_sensitivity: dict[str, Any] | None = None
    pair: ByState | None = None
    joint: dict[str, Any] | None = None
    map: dict[str, str] | None = None
    pr_map: float | None = None
    ln_pr_map: float | None = None
    mutual_information: dict[str, float] | None = None
    family_pair: list[list[float]] | None = None
    second_derivatives: dict[str, Any] | None = None
    rounding: dict[str, Any] | None = None


def quick_answer(keys: dict[str, Any], rest: _native.QuickAnswer) -> Answer:
    """Setting each field of a frozen dataclass would take as long as the inference."""
    answer = object.__new__(Answer)
    vars(answer).update(keys, json=keys, _text=rest.text, _draw=rest.svg)
    return answer


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Explanation(Result):
    """The likeliest joint state of all variables, and its probability with the evidence."""

    mpe: dict[str, str]
    pr_mpe: float
    ln_pr_mpe: float
    pr_evidence: float
    ln_pr_evidence: float


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The best action in one situation. It is None if each is forbidden."""

    when: dict[str, str]
    action: str | None


@dataclass(frozen=True, kw_only=True)
class Policy:
    """How a decision is best made. `rules` is None if there are too many `situations` to list."""

    given: list[str]
    situations: int
    rules: list[Rule] | None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Decided(_Drawn):
    """The greatest expected utility, the next decision's best action, and each one's policy.

    `actions` and `expected_utility` are for acting now, without the `awaited` findings. None stands
    for what is forbidden.
    """

    meu: float | None
    actions: dict[str, str | None]
    expected_utility: dict[str, dict[str, float | None]]
    awaited: list[str]
    policy: dict[str, Policy]


@dataclass(frozen=True, kw_only=True)
class Slope:
    """How fast a posterior moves with the parameter Pr(variable = state | given)."""

    variable: str
    state: str
    given: dict[str, str]
    covarying: float
    partial: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sensitivity(Result):
    """One posterior's derivative by each parameter.

    In `covarying` the rest of the parameter's row moves along, so that it still sums to 1. In
    `partial` the parameter moves alone.
    """

    variable: str
    state: str
    probability: float
    covarying: ByEntry
    partial: ByEntry
    covarying_error: ByEntry
    partial_error: ByEntry
    links: dict[str, list[dict[str, str]]] | None = None
    _states: States
    _parents: dict[str, tuple[str, ...]]

    def _rows(self, variable: str) -> list[dict[str, str]]:
        if self.links and variable in self.links:
            return self.links[variable]
        parents = self._parents[variable]
        rows = itertools.product(*(self._states[parent] for parent in parents))
        return [dict(zip(parents, row, strict=True)) for row in rows]

    def _slopes(self) -> Iterator[Slope]:
        for name, covarying in self.covarying.items():
            entries = itertools.product(self._rows(name), self._states[name])
            for (given, state), a, b in zip(entries, covarying, self.partial[name], strict=True):
                yield Slope(variable=name, state=state, given=dict(given), covarying=a, partial=b)

    def ranking(self) -> list[Slope]:
        """Every parameter by name, with those that move the posterior most in front."""
        return sorted(self._slopes(), key=lambda slope: -abs(slope.covarying))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MovedSensitivity(Result):
    """Each posterior's derivative by one parameter, or by a meta parameter of one row.

    A parameter gives `covarying` and `partial`, and a row gives `derivative`.
    """

    variable: str
    given: dict[str, str]
    state: str | None = None
    link: bool = False
    probability: ByState
    covarying: ByState | None = None
    partial: ByState | None = None
    derivative: ByState | None = None
    covarying_error: ByState | None = None
    partial_error: ByState | None = None
    derivative_error: ByState | None = None


@dataclass(frozen=True, kw_only=True)
class Change:
    """Pr(variable = state | given) goes from `from_` to `to`, and the rest of its row to `rest`."""

    number: int
    variable: str
    state: str
    given: dict[str, str]
    link: bool = False
    from_: float
    to: float
    rest: float
    to_error: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Tuning(Result):
    """The changes of one parameter that each make two states equally probable."""

    probability: float
    below_probability: float
    status: Literal["reachable", "unreachable", "already_holds", "tied"]
    changes: list[Change]
    _changed: Callable[[int], Any]

    def apply(self, change: Change | int = 1) -> "Network":
        """A new network with one of the changes, given itself or by its `number`."""
        if isinstance(change, Change) and change not in self.changes:
            raise usage("that change is not one that this tuning found", "give one of its changes")
        number = change.number if isinstance(change, Change) else change
        if number < 1:
            raise usage(f"there is no change {number}", "the changes are numbered from 1")
        return typing.cast("Network", self._changed(number))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Learned(Result):
    """The learned `network`, and the log-likelihood at the start and after each step."""

    network: "Network"
    log_likelihood: list[float]
    iterations: int
    converged: bool
    cases: int
    total_weight: float
    start: int
    symmetric_variables: list[str]
    impossible_cases: int
    impossible_rows: list[int]
    unseen_rows: int
    counts: ByEntry
    parameters: ByEntry
    links: dict[str, list[dict[str, str]]] | None = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Inspection(Result):
    """The sizes of a network and of its circuit."""

    name: str
    kind: str
    variables: int
    indicators: int
    parameters: int
    width: int
    upward_binary_ops: int
    ops: int
    outputs: int
    decisions: dict[str, dict[str, list[str]]] | None = None
    utilities: dict[str, dict[str, Any]] | None = None
