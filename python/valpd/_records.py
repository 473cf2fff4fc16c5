"""Typed results, from the command's JSON."""

import dataclasses
import functools
import json
import math
import sys
import types
import typing
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from . import _native
from ._errors import warn

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """It prints as the command's text. `json` is what the command gives with --json."""

    json: dict[str, Any]
    _text: str | Callable[[], str] = field(default="")

    def __repr__(self) -> str:
        return (self._text if isinstance(self._text, str) else self._text()).rstrip("\n")


def parse(text: str) -> Any:
    """The library's numbers have no limit to their range, and a float has."""
    lost: list[str] = []

    def number(digits: str) -> float:
        value = float(digits)
        if "e" in digits and not sys.float_info.min <= abs(value) < math.inf:
            lost.append(digits)
        return value

    values = json.loads(text, parse_float=number)
    if lost:
        warn(
            f"{lost[0]} is beyond the range of a float, and became {float(lost[0])}; "
            "ln_pr_evidence, ln_pr_mpe and ln_pr_map hold those probabilities in any case"
        )
    return values


def _as_it_is(value: Any) -> Any:
    return value


@functools.cache
def _decoder(kind: Any) -> Callable[[Any], Any]:
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if kind is Path:
        return Path
    if dataclasses.is_dataclass(kind):
        return functools.partial(record, kind)  # type: ignore[arg-type]
    if origin not in (list, dict, types.UnionType):
        return _as_it_is
    each = _decoder(inner[-1] if origin is dict else inner[0])
    if each is _as_it_is:
        return _as_it_is
    if origin is list:
        return lambda values: [each(value) for value in values]
    if origin is dict:
        return lambda values: {key: each(value) for key, value in values.items()}
    return lambda value: None if value is None else each(value)


def record(kind: type[T], values: dict[str, Any], **more: Any) -> T:
    """Makes a dataclass of the keys that it has fields for. The key `from` is the field `from_`."""
    fields: tuple[Any, ...] = dataclasses.fields(kind)  # type: ignore[arg-type]
    keys = {each: each.name.removesuffix("_") for each in fields if each.name not in more}
    known = {f.name: _decoder(f.type)(values[key]) for f, key in keys.items() if key in values}
    return kind(**known, **more)


def result(kind: type[T], outcome: _native.Outcome, **more: Any) -> T:
    values = parse(outcome.json)
    return record(kind, values, json=values, _text=outcome.text, **more)
