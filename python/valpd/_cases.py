"""Many cases in, and their answers out: as DataFrames or as arrays."""

import os
import sys
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native
from ._errors import optional, usage, warn
from ._evidence import States, is_gap
from ._flags import FilePath
from ._listener import Listener

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray

Cases: TypeAlias = "pandas.DataFrame | NDArray[Any] | FilePath"
# A heading, the column's different values, and each row's position among them or else -1.
_Column: TypeAlias = tuple[str, list[str], Any]

# Whole numbers below this serve as their own positions, with no sorting.
_FEW_CODES = 1 << 12


def is_array(cases: object) -> bool:
    numpy = sys.modules.get("numpy")
    return numpy is not None and isinstance(cases, numpy.ndarray)


def _is_frame(cases: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(cases, pandas.DataFrame)


def _is_number(cell: object) -> bool:
    import numpy

    return isinstance(cell, int | float | numpy.integer | numpy.floating) and not isinstance(
        cell, bool
    )


def holds_numbers(cases: Any) -> bool:
    """An array of objects does too, if all its cells are numbers or gaps."""
    if not is_array(cases) or cases.dtype.kind != "O":
        return is_array(cases) and cases.dtype.kind in "iuf"
    return all(is_gap(cell) or _is_number(cell) for cell in cases.flat)


def _texts(values: Iterable[object]) -> list[str]:
    return [os.fsdecode(value) if isinstance(value, bytes) else str(value) for value in values]


def _factorized(series: Any) -> Any:
    """A column of text mostly repeats a few objects, whose addresses are far quicker to hash."""
    import numpy

    if series.dtype != object and getattr(series.dtype, "storage", None) != "python":
        return series.factorize()
    addresses = numpy.frombuffer(numpy.asarray(series).tobytes(), numpy.intp)
    by_address, different = sys.modules["pandas"].factorize(addresses, size_hint=_FEW_CODES)
    rows = numpy.empty(len(different), numpy.intp)
    rows[by_address] = numpy.arange(len(series))
    codes, values = series.iloc[rows].factorize()
    return codes.astype("int32")[by_address], values


def _frame_column(heading: Hashable, series: Any) -> _Column:
    if series.dtype == "category":
        codes, values = series.array.codes, series.array.categories
    else:
        try:
            codes, values = _factorized(series)
        except TypeError:
            cause = f"the column {heading!r} holds lists or other collections"
            raise usage(cause, "give one state in a cell; query() takes likelihoods") from None
    return str(heading), _texts(values.to_numpy()), codes.astype("uint32")


def _folded(name: object) -> str:
    """The library matches a heading to a variable in any letter case."""
    return str(name).strip().casefold()


def _warn_of_minus_one(heading: Hashable, cells: Any, states: States, first_code: int) -> None:
    """Among positions -1 is a gap, but the library may take a column for raw readings."""
    for own in (own for name, own in states.items() if _folded(name) == _folded(heading)):
        are_codes = (cells % 1 == 0) & (cells >= -1) & (cells < len(own) + first_code)
        if "-1" in own or "-1.0" in own or not are_codes.all():
            warn(
                f"-1 in the column {heading!r} is a gap, though it may be a state's name or a "
                "reading; pass first_code=None if the numbers are not positions of states"
            )


def _array_column(heading: Hashable, cells: Any, states: States, first_code: int | None) -> _Column:
    import numpy

    gaps, cells = numpy.ma.getmaskarray(cells), numpy.asarray(numpy.ma.getdata(cells))
    if cells.dtype.kind == "O":
        gaps = gaps | numpy.array([is_gap(cell) for cell in cells], bool)
        are_positions = first_code is not None and holds_numbers(cells)
        # By way of its text, a float32 keeps its own digits.
        cells = numpy.where(gaps, "nan", numpy.array(_texts(cells), str))
        cells = cells.astype(float) if are_positions else cells
    if cells.dtype.kind in "if":
        gaps = gaps | (cells != cells)
        if first_code is not None and (cells[~gaps] == -1).any():
            _warn_of_minus_one(heading, cells[~gaps], states, first_code)
            gaps = gaps | (cells == -1)
    present = cells[~gaps]
    if cells.dtype.kind in "iu" and ((present >= 0) & (present < _FEW_CODES)).all():
        values, positions = numpy.arange(int(present.max(initial=0)) + 1), present
    else:
        values, positions = numpy.unique(present, return_inverse=True)
    codes = numpy.full(len(cells), -1).astype("uint32")
    codes[~gaps] = positions
    return str(heading), _texts(values), codes


def _check_index(frame: Any, states: States) -> None:
    """`value_counts` and `groupby` move the variables there, where they would go unseen."""
    levels = {_folded(name) for name in frame.index.names if name is not None}
    unseen = levels - set(map(_folded, frame.columns))
    for name in states:
        if _folded(name) in unseen:
            cause = f"the variable {name!r} is in the DataFrame's index, which is not read"
            raise usage(cause, "call reset_index() to observe it, or reset_index(drop=True) not to")


def with_sequences(cases: Any, sequence: object) -> Any:
    """Steps are often indexed by their sequence and their time, and an index is not read."""
    if not _is_frame(cases):
        return cases
    if sequence is None and cases.index.nlevels > 1:
        warn("all rows are one sequence; if an index level tells some apart, give it as sequence=")
    is_level = sequence is not None and sequence in cases.index.names and sequence not in cases
    return cases.reset_index(level=sequence) if is_level else cases


def table(
    cases: Any, columns: Iterable[Hashable] | None, states: States, first_code: int | None
) -> _native.Table | FilePath:
    """`columns` names those of an array; by default they are all the variables."""
    if is_array(cases):
        import numpy

        cases = numpy.asarray(cases) if isinstance(cases, numpy.matrix) else cases
        headings = list(states if columns is None else columns)
        if cases.ndim != 2 or cases.shape[1] != len(headings):
            cause = f"the array's shape is {cases.shape}, not (cases, {len(headings)})"
            remedy = "give it a column for each variable, or name its columns in columns="
            raise usage(cause, remedy)
        each = (
            _array_column(name, cases[:, at], states, first_code)
            for at, name in enumerate(headings)
        )
        return _native.Table(len(cases), list(each))
    if columns is not None:
        raise usage("columns= is for an array", "select the columns of a DataFrame yourself")
    if _is_frame(cases):
        _check_index(cases, states)
        return _native.Table(len(cases), [_frame_column(*column) for column in cases.items()])
    if isinstance(cases, str | os.PathLike):
        return cases
    cause = f"the cases are a {type(cases).__name__}"
    raise usage(cause, "give a pandas DataFrame, a NumPy array, or the path of a case file")


class Sheet(Listener):
    """Gathers the rows of numbers that the library gives, and shapes them like the cases."""

    def __init__(self, title: str, cases: Any) -> None:
        super().__init__(title)
        self._pandas = None if is_array(cases) else optional("pandas", "a DataFrame of answers")
        self._index = cases.index if _is_frame(cases) else None
        self._total = len(cases) if is_array(cases) or _is_frame(cases) else None
        self._pieces: list[Any] = []
        self._filled = 0

    def take(self, rows: int, numbers: bytes) -> None:
        import numpy

        piece = numpy.frombuffer(numbers).reshape(rows, -1)
        if self._total is None:
            self._pieces.append(piece)
            return
        if not self._pieces:
            self._pieces.append(numpy.empty((self._total, piece.shape[1])))
        self._pieces[0][self._filled : self._filled + rows] = piece
        self._filled += rows

    def _numbers(self, width: int) -> Any:
        import numpy

        if self._filled:
            return self._pieces[0]
        return numpy.concatenate([numpy.empty((0, width)), *self._pieces])

    def posteriors(self, states: States, *more: tuple[str, str]) -> Any:
        """`more` names further columns."""
        pairs = [*((name, state) for name, own in states.items() for state in own), *more]
        numbers = self._numbers(len(pairs))
        if self._pandas is None:
            return numbers
        # Levels in the network's own order keep the codes sorted, which pandas needs to be quick.
        names, spellings = (list(dict.fromkeys(pair[side] for pair in pairs)) for side in (0, 1))
        places = [{key: at for at, key in enumerate(level)} for level in (names, spellings)]
        codes = [[place[pair[side]] for pair in pairs] for side, place in enumerate(places)]
        columns = self._pandas.MultiIndex([names, spellings], codes, names=["variable", "state"])
        return self._pandas.DataFrame(numbers, self._index, columns, copy=False)

    def steps(self, states: States, decision: dict[str, list[str]]) -> Any:
        """A filter's answers. `decision` has the actions of one, or is empty."""
        more = [("ln_pr_evidence", "")]
        for name, actions in decision.items():
            more += [*(("expected_utility", action) for action in actions), (name, "")]
        answers = self.posteriors(states, *more)
        if self._pandas is not None:
            for actions in decision.values():
                best = answers.iloc[:, -1].fillna(-1).astype(int)
                answers[more[-1]] = self._pandas.Categorical.from_codes(best, actions)
        return answers

    def explanations(self, states: States) -> Any:
        import numpy

        positions = numpy.nan_to_num(self._numbers(len(states)), nan=-1).astype(int)
        if self._pandas is None:
            return positions
        named = self._pandas.Categorical.from_codes
        columns = {name: named(positions[:, at], states[name]) for at, name in enumerate(states)}
        return self._pandas.DataFrame(columns, self._index)

    def column(self, name: str) -> Any:
        numbers = self._numbers(1)[:, 0]
        if self._pandas is None:
            return numbers
        return self._pandas.Series(numbers, self._index, name=name)
