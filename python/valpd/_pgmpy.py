"""To and from pgmpy's models."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from types import SimpleNamespace
from typing import Any, TypeAlias

from ._errors import Error, optional, usage
from ._origin import Origin, Parts

_States: TypeAlias = dict[Hashable, list[Hashable]]


def _table(factor: Any, states: _States) -> tuple[list[str], Any]:
    """A factor lists its variables' states itself, perhaps in another order."""
    import numpy

    values = numpy.asarray(factor.values, dtype=float)
    for axis, variable in enumerate(factor.variables):
        own, usual = list(factor.state_names[variable]), states[variable]
        if len(own) != len(usual) or set(own) != set(usual):
            cause = (
                f"{variable!r} has the states {usual}, but {own} in the table over "
                f"{list(factor.variables)}"
            )
            raise Error("unknown-state", cause, "give each table the same state_names")
        values = values.take([own.index(state) for state in usual], axis)
    return [str(variable) for variable in factor.variables], values


def _conditionals(model: Any, given: _States) -> tuple[_States, list[tuple[list[str], Any]]]:
    import numpy

    cpds = {cpd.variable: cpd for cpd in model.cpds}
    for node in model.nodes:
        if node not in cpds and node not in given:
            remedy = "add its TabularCPD; or, to learn it, name its states in states="
            raise Error("missing-table", f"{node!r} has no table", remedy)
        if node in cpds and not hasattr(cpds[node], "state_names"):
            cause = f"{node!r} has a {type(cpds[node]).__name__}, and only tables are supported"
            raise Error("unsupported-model", cause, "discretise it, and give it a TabularCPD")
    states = {n: list(cpds[n].state_names[n]) if n in cpds else given[n] for n in model.nodes}
    tables = []
    for node in model.nodes:
        parents = list(model.predecessors(node))
        if node not in cpds:
            shape = [len(states[member]) for member in [*parents, node]]
            tables.append(([*map(str, parents), str(node)], numpy.full(shape, 1 / shape[-1])))
            continue
        if set(cpds[node].variables[1:]) != set(parents):
            cause = (
                f"{node!r} has the parents {parents}, but its table is given "
                f"{list(cpds[node].variables[1:])}"
            )
            raise Error("wrong-parents", cause, "make its evidence= agree with the edges")
        (child, *rest), values = _table(cpds[node], states)
        tables.append(([*rest, child], numpy.moveaxis(values, 0, -1)))
    return states, tables


def _factors(model: Any) -> tuple[_States, list[tuple[list[str], Any]]]:
    found: _States = {}
    for factor in model.factors:
        found = {v: list(factor.state_names[v]) for v in factor.variables} | found
    for node in model.nodes - found.keys():
        raise Error("missing-table", f"{node!r} is in no factor", "add one, or remove the node")
    states = {node: found[node] for node in model.nodes}
    return states, [_table(factor, states) for factor in model.factors]


def _is_unnamed(states: list[Hashable]) -> bool:
    return states == list(range(len(states)))


def _two_slices(model: Any) -> Any:
    """As a plain model. pgmpy lets a node with no arc from the past lack a slice or a table."""
    nodes = [(name, at) for name in dict.fromkeys(node[0] for node in model.nodes) for at in (0, 1)]
    parents: dict[Any, list[Any]] = {node: [] for node in nodes}
    for parent, child in model.edges:
        parents[tuple(child)].append(tuple(parent))
    named = {
        cpd.variable[0]: list(cpd.state_names[cpd.variable])
        for cpd in model.cpds
        if not _is_unnamed(list(cpd.state_names[cpd.variable]))
    }

    def states(cpd: Any, variable: Any) -> list[Hashable]:
        # initialize_initial_state() copies a table without the names of its states.
        own, usual = list(cpd.state_names[variable]), named.get(variable[0], [])
        is_by_position = _is_unnamed(own) and len(own) == len(usual) and set(own) != set(usual)
        return usual if is_by_position else own

    def copy(cpd: Any, shift: int) -> Any:
        members = {(v[0], v[1] + shift): states(cpd, v) for v in cpd.variables}
        child, *_ = members
        return SimpleNamespace(
            variable=child, variables=list(members), state_names=members, values=cpd.values
        )

    cpds = {tuple(cpd.variable): copy(cpd, 0) for cpd in model.cpds}
    for cpd in model.cpds:
        name, at = cpd.variable
        if all(parent[1] == 1 for parent in parents[name, 1]):
            cpds.setdefault((name, 1 - at), copy(cpd, 1 - 2 * at))
    return SimpleNamespace(nodes=nodes, cpds=cpds.values(), predecessors=parents.get)


def _dynamic(model: Any, given: _States) -> Parts:
    plain = _two_slices(model)
    given = {node: given[node[0]] for node in plain.nodes if node[0] in given}
    states, tables = _conditionals(plain, given)
    nodes = [name for name, at in plain.nodes if at == 0]
    origin = Origin("pgmpy", _by_text(nodes), {str(node): states[node, 0] for node in nodes})
    twins = {str(node): (str((node, 0)), str((node, 1))) for node in nodes}
    return Parts(_name(model), True, _texts(states), tables, origin, twins)


def _by_text(nodes: Collection[Hashable]) -> dict[str, Hashable]:
    names = {str(node): node for node in nodes}
    if len(names) < len(nodes):
        raise Error("repeated-name", "two variables have the same name as text", "rename one")
    return names


def _name(model: Any) -> str:
    return str(getattr(model, "name", "") or "network")


def _texts(states: _States) -> dict[str, tuple[str, ...]]:
    return {str(node): tuple(map(str, own)) for node, own in states.items()}


def take_apart(model: Any, given: Mapping[Any, Iterable[Hashable]]) -> Parts:
    classes = {kind.__name__ for kind in type(model).__mro__ if kind.__module__.startswith("pgmpy")}
    is_bayesian = bool(classes) and hasattr(model, "cpds")
    if "DynamicBayesianNetwork" in classes:
        return _dynamic(model, {node: list(own) for node, own in given.items()})
    if is_bayesian:
        states, tables = _conditionals(model, {node: list(own) for node, own in given.items()})
    elif classes & {"MarkovNetwork", "DiscreteMarkovNetwork"}:
        states, tables = _factors(model)
    else:
        cause = f"a {type(model).__name__} is none of pgmpy's discrete networks"
        raise usage(cause, "give a DiscreteBayesianNetwork or a DiscreteMarkovNetwork")
    origin = Origin(
        "pgmpy",
        _by_text(states),
        {str(node): own for node, own in states.items()},
        frozenset(map(str, getattr(model, "latents", ()))),
    )
    return Parts(_name(model), is_bayesian, _texts(states), tables, origin)


def put_together(parts: Parts) -> Any:
    models = optional("pgmpy.models", "to_pgmpy")
    tabular = optional("pgmpy.factors.discrete", "to_pgmpy").TabularCPD
    origin = parts.origin
    names = {name: origin.names.get(name, name) for name in parts.states}
    # pgmpy renamed the class in its release 1.0.
    kind = getattr(models, "DiscreteBayesianNetwork", None) or models.BayesianNetwork
    model = kind()
    model.name = parts.name
    for node in names.values():
        model.add_node(node)
    model.latents = {names[name] for name in origin.latents}
    for scope, values in parts.tables:
        *parents, child = (names[name] for name in scope)
        model.add_edges_from([(parent, child) for parent in parents])
        states = {names[name]: list(origin.states.get(name, parts.states[name])) for name in scope}
        *sizes, size = values.shape
        table = values.reshape(-1, size).T
        model.add_cpds(tabular(child, size, table, parents or None, sizes or None, states))
    return model
