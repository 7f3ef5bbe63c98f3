"""The columns of additionality.parquet: each total's change, from gross to net."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ioflow.config.additionality import DEDUCTIONS
from ioflow.models.account_change import Line, line_columns
from ioflow.table.result_columns import Columns, LabelColumn

STEPS = ("gross", *DEDUCTIONS, "net")


@dataclass(frozen=True, eq=False)
class GrossToNet:
    changes: Sequence[Mapping[Line, float]]  # before any deduction, and after each of the four
    taxes: Sequence[Mapping[Line, float]]  # likewise, for each tax
    stated_spending: float  # before any


def additionality_columns(changes: Sequence[Mapping[Line, float]]) -> Columns:
    lines = list(changes[-1])
    left = np.array([[totals.get(line, 0.0) for line in lines] for totals in changes])
    by_step = np.vstack([left[0], np.diff(left, axis=0), left[-1]])
    return {
        **line_columns(lines, len(STEPS)),
        "step": LabelColumn(STEPS, np.tile(np.arange(len(STEPS), dtype=np.int32), len(lines))),
        "change": by_step.T.ravel(),
    }
