"""Describes the installed Python module's public API, and holds it against an earlier description.

Run with a release's module, it prints that release's record; see docs/contributing/releases.md.
"""

import dataclasses
import importlib
import inspect
import json
import typing
from collections.abc import Callable, Iterator
from typing import Any

Entry = dict[str, Any]
Api = dict[str, Entry]
# What a class offers through Python's own syntax and functions.
PROTOCOLS = {"__fspath__", "__getitem__", "__iter__", "__len__"}


def signature(function: Callable[..., Any]) -> Entry:
    """Its parameters: those with a position in order, and the defaults of the optional ones."""
    entry: Entry = {"kind": "function", "positions": [], "required": [], "defaults": {}}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            continue
        if parameter.kind is not parameter.KEYWORD_ONLY:
            entry["positions"].append("*" if parameter.kind is parameter.VAR_POSITIONAL else name)
        if parameter.default is not parameter.empty:
            entry["defaults"][name] = repr(parameter.default)
        elif parameter.kind is not parameter.VAR_POSITIONAL:
            entry["required"].append(name)
    keywords = set()
    for form in [function, *typing.get_overloads(function)]:
        for name, parameter in inspect.signature(form).parameters.items():
            if parameter.kind is parameter.VAR_KEYWORD:
                for flags in typing.get_args(parameter.annotation):
                    keywords |= flags.__optional_keys__
            elif parameter.kind is not parameter.VAR_POSITIONAL:
                keywords.add(name)
    return entry | {"keywords": sorted(keywords)}


def attributes(kind: type) -> Iterator[tuple[str, Entry]]:
    own = [base for base in kind.__mro__ if base.__module__.startswith("valpd")]
    for name in sorted({name for base in own for name in [*vars(base), *base.__annotations__]}):
        if name.startswith("_") and name not in PROTOCOLS:
            continue
        member = inspect.getattr_static(kind, name, None)
        yield name, signature(member) if inspect.isfunction(member) else {"kind": "value"}
    if issubclass(kind, Exception) and inspect.isfunction(kind.__init__):
        yield "__init__", signature(kind.__init__)
    # A user can make the plain records, such as an `Estimate`; results come from the methods.
    if dataclasses.is_dataclass(kind) and "json" not in kind.__dataclass_fields__:
        yield "__init__", signature(kind.__init__)


def describe(module: Any) -> Api:
    """Each public name by its dotted path."""
    api: Api = {"__version__": {"kind": "value"}} if hasattr(module, "__version__") else {}
    for name in module.__all__:
        item = getattr(module, name)
        if inspect.isclass(item):
            bases = [base.__name__ for base in item.__mro__[1:] if base.__name__ != "Result"]
            api[name] = {"kind": "class", "bases": bases}
            api |= {f"{name}.{member}": entry for member, entry in attributes(item)}
        else:
            api[name] = signature(item)
    return api


def breaks(recorded: Api, found: Api) -> Iterator[str]:
    """What a program that was written against `recorded` could miss in `found`."""
    for path, old in recorded.items():
        new = found.get(path, {})
        if new.get("kind") != old["kind"]:
            yield f"{path} is no longer a {old['kind']}"
            continue
        for key in ("bases", "keywords"):
            yield from (f"{path} lost {name}" for name in old.get(key, []) if name not in new[key])
        if old["kind"] != "function":
            continue
        if new["positions"][: len(old["positions"])] != old["positions"]:
            yield f"{path} takes {new['positions']}, and took {old['positions']}"
        yield from (f"{path} now needs {n}" for n in new["required"] if n not in old["required"])
        for name, default in old["defaults"].items():
            if new["defaults"].get(name) != default:
                yield f"{path} no longer has {name}={default}"


if __name__ == "__main__":
    for pair in describe(importlib.import_module("valpd")).items():
        print(json.dumps(pair, separators=(",", ":")))
