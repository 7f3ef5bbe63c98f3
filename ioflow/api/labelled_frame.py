"""One pandas frame as labels and numbers, with anything else in it refused by name."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ioflow.arrays import Array, Matrix, Positions, dense, is_sparse, sparse
from ioflow.config.python_values import text_of
from ioflow.errors import InputError
from ioflow.table.axis import Axis
from ioflow.words import listed, tidy_label


@dataclass(frozen=True, eq=False)
class LabelledFrame:
    what: str  # as the user wrote it, such as final_demand
    rows: pd.Index
    columns: pd.Index
    values: Matrix  # perhaps the frame's own memory

    @classmethod
    def of(cls, what: str, frame: Any) -> "LabelledFrame":
        if not isinstance(frame, pd.DataFrame):
            hint = "Give a pandas DataFrame: its labels say which figure is which."
            raise InputError(f"{what} cannot be a {type(frame).__name__}", hint)
        return cls(what, frame.index, frame.columns, _numbers(what, frame))

    @classmethod
    def of_lines(cls, what: str, figures: Any, unnamed: str = "") -> "LabelledFrame":
        """A frame, or a series as its one row."""
        if isinstance(figures, pd.Series):
            name = unnamed if figures.name is None else figures.name
            return cls.of(what, figures.to_frame(one_label(name))).transposed
        return cls.of(what, figures)

    @property
    def transposed(self) -> "LabelledFrame":
        return LabelledFrame(self.what, self.columns, self.rows, self.values.T)

    @property
    def array(self) -> Array:
        return dense(self.values)

    def row_axis(self) -> Axis:
        return axis_of(self.rows, self.what)

    def column_axis(self) -> Axis:
        return axis_of(self.columns, self.what)

    def items(self) -> tuple[str, ...]:
        """The rows' labels, where these are items. An account's only item needs none."""
        items = tuple(map(one_label, self.rows))
        if items != ("",):
            _require_distinct(items, items, self.what)
        return items

    def order_of_columns(self, axis: Axis, whose: str = "the table's") -> Positions:
        headings = self.column_axis()
        if headings.keys() == axis.keys():
            return np.arange(len(axis))
        return axis.order_in(headings, f"the labels of {self.what} and {whose}")

    def along(self, axis: Axis) -> Array:
        """A copy, with its columns in the order of the axis."""
        return self.array[:, self.order_of_columns(axis)]


def _label(value: Any) -> str:
    return "" if pd.api.types.is_scalar(value) and pd.isna(value) else tidy_label(text_of(value))


def one_label(value: Any) -> str:
    return " / ".join(map(_label, value)) if isinstance(value, tuple) else _label(value)


def axis_of(index: pd.Index, what: str) -> Axis:
    if index.nlevels > 2:
        hint = "It needs one level, or two for region and sector."
        raise InputError(f"{what} has {index.nlevels} levels of labels along one side", hint)
    levels = [index.get_level_values(k).tolist() for k in range(index.nlevels)]
    *regions, codes = ([_label(value) for value in level] for level in levels)
    axis = Axis.of(codes, regions=regions[0] if regions else ())
    _require_distinct(axis.codes, axis.labels, what)
    return axis


def _require_distinct(codes: tuple[str, ...], labels: tuple[str, ...], what: str) -> None:
    hint = "Give each row and column its own label."
    if "" in codes:
        raise InputError(f"{what} has no label at position {codes.index('')}", hint)
    if twice := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(f"in {what}, {listed(twice)} is repeated", hint)


def is_sparse_frame(frame: Any) -> bool:
    if not isinstance(frame, pd.DataFrame) or not frame.size:
        return False
    kinds = set(frame.dtypes.tolist())
    return all(isinstance(kind, pd.SparseDtype) and kind.fill_value == 0 for kind in kinds)


def _numbers(what: str, frame: pd.DataFrame) -> Matrix:
    values: Matrix
    kinds = set(frame.dtypes.tolist())
    if is_sparse_frame(frame):
        values = sparse(frame.sparse.to_coo(), dtype=float)
    elif kinds <= {np.dtype(float)}:
        values = frame.to_numpy(float)
    elif all(isinstance(kind, np.dtype) and kind.kind in "fiu" for kind in kinds):
        values = frame.to_numpy().astype(float)  # pandas' own conversion would be read-only
    elif all(kind.kind in "fiu" for kind in kinds):
        values = frame.to_numpy(float, na_value=np.nan)
    else:
        values = _from_objects(what, frame)
    # A sum finds any NaN or infinity without a mask the size of the table.
    with np.errstate(all="ignore"):
        is_finite = np.isfinite((values.data if is_sparse(values) else values).sum())
    if not is_finite and len(cells := np.argwhere(~np.isfinite(dense(values)))):
        row, column = cells[0]
        message = f"{what} has {'NaN' if np.isnan(values[row, column]) else 'an infinity'}"  # type: ignore[arg-type]
        hint = "Give it a number. If empty cells mean zero, use .fillna(0)."
        raise InputError(f"{message} {_at(frame, row, column)}", hint)
    return values


def _from_objects(what: str, frame: pd.DataFrame) -> Array:
    cells = frame.to_numpy(object, copy=True)
    cells[pd.isna(cells)] = np.nan
    for (row, column), cell in np.ndenumerate(cells):
        if not isinstance(cell, Real | Decimal) or isinstance(cell, bool):
            raise InputError(
                f"{what} has {str(cell)[:80]!r} {_at(frame, row, column)}, which is not a number",
                "Put labels in the index, and convert figures with pandas.to_numeric.",
            )
    return np.asarray(cells, float)


def _at(frame: pd.DataFrame, row: int, column: int) -> str:
    labels = filter(None, map(one_label, (frame.index[row], frame.columns[column])))
    return "at " + ", ".join(f'"{label}"' for label in labels)
