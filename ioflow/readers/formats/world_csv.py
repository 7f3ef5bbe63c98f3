"""A whole world table in one CSV file, whose labels join a region and a code: ICIO and FIGARO."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Allocate, Array
from ioflow.grids.text_matrix import TextMatrix, put_rows, require_room, take_columns
from ioflow.readers.formats.download import require_distinct
from ioflow.table.axis import Axis


@dataclass(frozen=True, eq=False)
class WorldMatrix:
    flows: Array
    beside: Array  # the sectors' rows in the other columns
    below: dict[str, Array]  # the other rows: the sectors' columns, and then the others
    missing: list[str]  # sectors that head a column and no row


def read_world_matrix(
    text: TextMatrix, sectors: Sequence[str], others: Sequence[str], allocate: Allocate
) -> WorldMatrix:
    """The flows go straight to their place, in the order of the columns."""
    (header,) = text.columns
    require_distinct(header, text.source.place())
    require_room(len(sectors), len(header), text.source)
    column_of = {label: k for k, label in enumerate(header)}
    inner, outer = (np.array([column_of[x] for x in side], np.intp) for side in (sectors, others))
    row_of = {label: k for k, label in enumerate(sectors)}
    flows, beside = allocate(len(sectors), len(sectors)), np.zeros((len(sectors), len(others)))
    below, seen = {}, []
    for piece in text.pieces():
        labels = [label for (label,) in piece.labels]
        seen += labels
        require_room(len(seen) - len(sectors), len(header), text.source)
        rows = np.array([row_of.get(label, -1) for label in labels], np.intp)
        for k in np.flatnonzero(rows < 0):
            below[piece.rows[k]] = labels[k], piece.values[k, np.concatenate([inner, outer])]
        values = piece.values if rows.min() >= 0 else piece.values[rows >= 0]
        put_rows(flows, rows[rows >= 0], take_columns(values, inner))
        put_rows(beside, rows[rows >= 0], take_columns(values, outer))
    require_distinct(seen, text.source.place())
    missing = sorted(row_of.keys() - seen, key=row_of.__getitem__)
    return WorldMatrix(flows, beside, dict(below[row] for row in sorted(below)), missing)


def split_label(label: str) -> tuple[str, str]:
    """A label's region and code, split at the first underscore: codes such as C31_32 have more."""
    region, _, code = label.partition("_")
    return region, code


def axis_from(pairs: Sequence[tuple[str, str]]) -> Axis:
    return Axis.of([code for _, code in pairs], regions=[region for region, _ in pairs])
