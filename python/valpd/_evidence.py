"""One case's findings, in the forms that Python users write them."""

import numbers
import sys
from collections.abc import Iterable, Mapping, Set
from typing import Any, Protocol, TypeAlias

from . import _native
from ._errors import Error, error_of, usage, warn

States: TypeAlias = Mapping[str, tuple[str, ...]]
Findings: TypeAlias = tuple[list[tuple[str, str]], list[tuple[str, list[float]]]]


class Evidence(Protocol):
    """A dictionary, or a row of a DataFrame."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


def is_gap(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    is_nan = isinstance(value, numbers.Real) and value != value
    return value is None or is_nan or (pandas is not None and value is pandas.NA)


def _spelled(value: object, states: tuple[str, ...]) -> str:
    """pandas turns TRUE into True, and 1 into 1.0 in a column with gaps."""
    text = str(value)
    if text in states or isinstance(value, str):
        return text
    if text in ("True", "False"):
        alike = [state for state in states if state.lower() == text.lower()]
        return alike[0] if len(alike) == 1 else text
    whole = text.removesuffix(".0")
    return whole if whole in states else text


def _no_state(name: str, state: str, states: tuple[str, ...]) -> Error:
    cause = f"{name!r} has no state {state!r}"
    return error_of("unknown-state", cause, f"its states are {', '.join(map(repr, states))}")


def _weights(name: str, value: Iterable[Any], states: tuple[str, ...]) -> list[float]:
    weights = value
    if isinstance(value, Set) or hasattr(value, "items"):
        pairs = value.items() if hasattr(value, "items") else ((state, 1) for state in value)
        by_state = {_spelled(state, states): weight for state, weight in pairs}
        for state in by_state.keys() - states if states else []:
            raise _no_state(name, state, states)
        weights = [by_state.get(state, 0) for state in states]
    weights = list(weights)
    if not all(isinstance(weight, numbers.Real) for weight in weights):
        cause = f"the likelihood of {name!r} holds other things than numbers"
        raise usage(cause, 'give a weight for each state, or a set of states as in {"LOW", "HIGH"}')
    return [float(weight) for weight in weights]


def _warn_of_position(name: str, value: object, states: tuple[str, ...]) -> None:
    if not isinstance(value, numbers.Integral) or not 0 <= int(value) < len(states):
        return
    at_position = states[int(value)]
    if at_position != _spelled(value, states):
        warn(
            f"{value} for {name!r} is a state's name or a raw reading here, though pyAgrum takes "
            f"it for a position, that of {at_position!r}; give the state as a string"
        )


def _warn_of_lost_state(name: str, gap: object, states: tuple[str, ...]) -> None:
    for state in sorted(set(_native.MISSING_TO_PANDAS).intersection(states))[:1]:
        warn(
            f"{gap} leaves {name!r} unobserved; its state {state!r} must be a string, which "
            "pandas reads as a gap without keep_default_na=False"
        )


def _unwrapped(cell: Any) -> Any:
    """An array with no axis stands for its one value, and a masked one for a gap."""
    numpy = sys.modules.get("numpy")
    if numpy is None or not isinstance(cell, numpy.ndarray) or cell.ndim > 0:
        return cell
    return None if numpy.ma.is_masked(cell) else cell[()]


def _items(evidence: Any) -> Iterable[tuple[Any, Any]]:
    if evidence is None:
        return []
    # The items() of a DataFrame's row would give a float32 more digits, and move it off an edge.
    is_row = hasattr(evidence, "array")
    items = zip(evidence.index, evidence.array, strict=True) if is_row else evidence.items()
    return [(key, _unwrapped(cell)) for key, cell in items]


def plain_findings(evidence: Evidence | None) -> Findings | None:
    """The findings, if all is text already, which is the usual case and needs no checks."""
    if type(evidence) is dict and {*map(type, evidence), *map(type, evidence.values())} <= {str}:
        return list(evidence.items()), []
    return None


def findings(evidence: Evidence | None, states: States, is_from_pyagrum: bool) -> Findings:
    """The observed states, and the likelihoods. The library refuses names that are unknown."""
    if hasattr(evidence, "columns") or getattr(evidence, "ndim", 1) > 1:
        raise usage("the evidence is a table of cases", "call posteriors(cases) for many cases")
    if evidence is not None and not hasattr(evidence, "items"):
        cause = f"the evidence is a {type(evidence).__name__}"
        raise usage(cause, 'give a dictionary, as in {"BP": "LOW"}')
    observed, likelihoods = [], []
    for variable, value in _items(evidence):
        name = str(variable)
        own = states.get(name, ())
        is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        # pgmpy allows a tuple as a state's name.
        if is_many and not (isinstance(value, tuple) and str(value) in own):
            likelihoods.append((name, _weights(name, value, own)))
        elif is_gap(value):
            _warn_of_lost_state(name, value, own)
        else:
            observed.append((name, _spelled(value, own)))
            if is_from_pyagrum:
                _warn_of_position(name, value, own)
    return observed, likelihoods
