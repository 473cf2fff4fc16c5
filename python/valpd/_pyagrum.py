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


def take_apart(model: Any, is_dynamic: bool) -> Parts:
    gum = optional("pyagrum", "from_pyagrum")
    if not isinstance(model, gum.BayesNet | gum.MarkovRandomField):
        cause = f"a {type(model).__name__} is none of pyAgrum's discrete networks"
        raise usage(cause, "give a BayesNet or a MarkovRandomField")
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
    model, nodes = gum.BayesNet(parts.name), {}
    for name, states in parts.states.items():
        kind, arguments = parts.origin.kinds.get(name, ("LabelizedVariable", (name, list(states))))
        nodes[name] = model.add(getattr(gum, kind)(name, *arguments))
    for (*parents, child), values in parts.tables:
        for parent in parents:
            model.addArc(nodes[parent], nodes[child])
        model.cpt(nodes[child]).fillWith(numpy.moveaxis(values, -1, 0).ravel(order="F").tolist())
    return model
