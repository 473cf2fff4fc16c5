"""A network on its way between valpd and another library."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Origin:
    """What the other library knew beyond names as text, kept for the way back."""

    library: str = ""
    names: Mapping[str, Hashable] = field(default_factory=dict)
    states: Mapping[str, list[Hashable]] = field(default_factory=dict)
    latents: frozenset[str] = frozenset()
    # pyAgrum's class of each variable, with the arguments that follow its name.
    kinds: Mapping[str, tuple[str, tuple[Any, ...]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Parts:
    """Each table is its variables, and an array with an axis for each of them.

    In a Bayesian network there is a table for each variable in turn, whose last axis is its own.
    """

    name: str
    is_bayesian: bool
    states: Mapping[str, tuple[str, ...]]
    tables: list[tuple[list[str], Any]]
    origin: Origin
    # For each node of a dynamic network, its variables in the first slice and in later ones.
    twins: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # What each decision knows. Its table is even, and has no parents.
    decisions: Mapping[str, list[str]] = field(default_factory=dict)
    # Each utility's parents, and an array with an axis for each of them.
    utilities: Mapping[str, tuple[list[str], Any]] = field(default_factory=dict)


def aligned(parts: Parts) -> Parts:
    """Puts a later twin's states, and its parents within the slice, into the first twin's order."""
    states, tables = dict(parts.states), []
    first_of = {later: first for first, later in parts.twins.values()}
    firsts = set(first_of.values())
    for later, first in first_of.items():
        if sorted(states[later]) == sorted(states[first]):
            states[later] = states[first]
    scopes = {scope[-1]: scope for scope, _ in parts.tables}
    for scope, values in parts.tables:
        for axis, name in enumerate(scope):
            if states[name] != parts.states[name]:
                values = values.take([parts.states[name].index(s) for s in states[name]], axis)
        if scope[-1] in first_of:
            usual = scopes[first_of[scope[-1]]]
            ranks = [
                (name in firsts, [*usual, own].index(own))
                for name in scope[:-1]
                for own in [first_of.get(name, name)]
            ]
            axes = [*sorted(range(len(ranks)), key=ranks.__getitem__), len(ranks)]
            scope, values = [scope[axis] for axis in axes], values.transpose(axes)
        tables.append((scope, values))
    return replace(parts, states=states, tables=tables)
