"""To and from pyAgrum's models, whose tables have their first variable on the last axis."""

from typing import Any

from ._errors import Error, optional, usage
from ._origin import Origin, Parts


def _kind(gum: Any, variable: Any) -> tuple[str, tuple[Any, ...]]:
    kind, description = variable.varType(), variable.description()
    if kind == gum.VarType_RANGE:
        numbers = variable.asRangeVar()
        return "RangeVariable", (description, numbers.minVal(), numbers.maxVal())
    if kind == gum.VarType_DISCRETIZED:
        bins = variable.asDiscretizedVar()
        return "DiscretizedVariable", (description, list(bins.ticks()), bins.isEmpirical())
    if kind == gum.VarType_INTEGER:
        return "IntegerVariable", (description, list(variable.asIntegerVar().integerDomain()))
    if kind == gum.VarType_NUMERICAL:
        values = variable.asNumericalDiscreteVar().numericalDomain()
        return "NumericalDiscreteVariable", (description, list(values))
    return "LabelizedVariable", (description, list(variable.labels()))


def _table(gum: Any, tensor: Any) -> tuple[list[str], Any]:
    """With the tensor's first variable last, and the others in their order."""
    import numpy

    first, *others = (tensor.variable(at) for at in range(tensor.nbrDim()))
    sizes = [variable.domainSize() for variable in [first, *others]]
    # A noisy-OR or an aggregator stores no entries, and its own toarray() gives stray memory.
    stored = gum.Tensor()
    for variable in [first, *others]:
        stored.add(variable)
    stored.fillWith(tensor)
    values = numpy.array(stored.toarray(), dtype=float).reshape(sizes[::-1]).transpose()
    return [variable.name() for variable in [*others, first]], numpy.moveaxis(values, 0, -1)


def _twins(names: list[str]) -> dict[str, tuple[str, str]]:
    """By pyAgrum's rule, each name that ends in 0 or t is in a slice."""
    twins = {name[:-1]: (f"{name[:-1]}0", f"{name[:-1]}t") for name in names if name[-1] in "0t"}
    known = set(names)
    for stem, pair in twins.items():
        if not known.issuperset(pair):
            present, absent = pair if pair[0] in known else pair[::-1]
            cause = f"by its ending, {present!r} is in a slice, but there is no {absent!r}"
            remedy = f"give {stem!r} a variable in both slices; or rename it, if it is outside time"
            raise Error("bad-temporal-name", cause, remedy)
    if not twins:
        raise usage("no name ends in 0 or t, as in X0 and Xt", "leave out dynamic=True")
    return twins


def _diagram_apart(gum: Any, model: Any) -> Parts:
    import numpy

    states, kinds, tables, decisions, utilities = {}, {}, [], {}, {}
    for node in sorted(model.nodes()):
        variable = model.variable(node)
        name = variable.name()
        if model.isUtilityNode(node):
            # Its own axis has one state.
            scope, values = _table(gum, model.utility(node))
            utilities[name] = (scope[:-1], values[..., 0])
            continue
        states[name], kinds[name] = tuple(variable.labels()), _kind(gum, variable)
        if model.isDecisionNode(node):
            decisions[name] = [model.variable(at).name() for at in sorted(model.parents(node))]
            tables.append(([name], numpy.full(len(states[name]), 1 / len(states[name]))))
        else:
            tables.append(_table(gum, model.cpt(node)))
    origin = Origin("pyagrum", kinds=kinds)
    return Parts("diagram", True, states, tables, origin, {}, decisions, utilities)


def take_apart(model: Any, is_dynamic: bool) -> Parts:
    gum = optional("pyagrum", "from_pyagrum")
    if isinstance(model, gum.InfluenceDiagram):
        if is_dynamic:
            remedy = "leave out dynamic=True, and name the earlier variables in previous="
            raise usage("pyAgrum has no dynamic influence diagrams", remedy)
        return _diagram_apart(gum, model)
    if not isinstance(model, gum.BayesNet | gum.MarkovRandomField):
        cause = f"a {type(model).__name__} is none of pyAgrum's discrete networks"
        raise usage(cause, "give a BayesNet, an InfluenceDiagram or a MarkovRandomField")
    nodes = sorted(model.nodes())
    variables = [model.variable(node) for node in nodes]
    is_bayesian = isinstance(model, gum.BayesNet)
    tensors = map(model.cpt, nodes) if is_bayesian else map(model.factor, model.factors())
    twins = _twins([variable.name() for variable in variables]) if is_dynamic else {}
    kinds = {variable.name(): _kind(gum, variable) for variable in variables}
    kinds |= {name: kinds[first] for name, (first, _) in twins.items()}
    return Parts(
        model.propertyWithDefault("name", "network"),
        is_bayesian,
        {variable.name(): tuple(variable.labels()) for variable in variables},
        [_table(gum, tensor) for tensor in tensors],
        Origin("pyagrum", kinds=kinds),
        twins,
    )


def put_together(parts: Parts) -> Any:
    import numpy

    gum = optional("pyagrum", "to_pyagrum")
    is_diagram = bool(parts.decisions or parts.utilities)
    model, nodes = gum.InfluenceDiagram() if is_diagram else gum.BayesNet(parts.name), {}
    add_chance = model.addChanceNode if is_diagram else model.add
    for name, states in parts.states.items():
        kind, arguments = parts.origin.kinds.get(name, ("LabelizedVariable", (name, list(states))))
        add = model.addDecisionNode if name in parts.decisions else add_chance
        nodes[name] = add(getattr(gum, kind)(name, *arguments))
    for (*parents, child), values in parts.tables:
        for parent in parts.decisions.get(child, parents):
            model.addArc(nodes[parent], nodes[child])
        if child not in parts.decisions:
            entries = numpy.moveaxis(values, -1, 0).ravel(order="F")
            model.cpt(nodes[child]).fillWith(entries.tolist())
    for name, (parents, values) in parts.utilities.items():
        node = model.addUtilityNode(gum.LabelizedVariable(name, name, 1))
        for parent in parents:
            model.addArc(nodes[parent], node)
        model.utility(node).fillWith(values.ravel(order="F").tolist())
    return model
