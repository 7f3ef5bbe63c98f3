"""The OECD's inter-country tables: one CSV file, with labels such as AUS_01T03."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ioflow.config.manifest import Manifest
from ioflow.errors import InputError
from ioflow.files.archives import Source
from ioflow.files.delimited import Delimited
from ioflow.readers.blocks import Blocks, inputs
from ioflow.readers.frames import frame_of
from ioflow.readers.grid import last_digit
from ioflow.solver.matrices import Allocate, Array
from ioflow.table.axis import Axis

_OUTPUT = ("OUT", "OUTPUT", "TOTAL")
_PARTS = {"CN": "CHN", "MX": "MEX"}


def matches(path: Path) -> bool:
    source = Source.of(path)
    if source.ending not in (".csv", ".txt"):
        return False
    header = next(Delimited.of(source).rows(), [])
    sectors = sum(bool(re.fullmatch(r"[A-Z]{2}[A-Z\d]_\w+", cell.strip())) for cell in header)
    return sectors > len(header) / 2 and any("HFCE" in cell for cell in header)


def read(manifest: Manifest, allocate: Allocate) -> Blocks:
    reading = manifest.model_copy(update={"decimal": manifest.decimal or "."})
    frame = frame_of(Source.of(manifest.path), reading, (1, 1))
    (down,), (across,) = frame.rows[-1:], frame.columns[-1:]
    rows, columns = ({label: k for k, label in enumerate(side)} for side in (down, across))
    if len(rows) < len(down) or len(columns) < len(across):
        twice = next(x for side in (down, across) for x in side if side.count(x) > 1)
        raise InputError(f'the label "{twice}" is repeated', "Download the table again.")
    labels = [label for label in rows if label in columns and "_" in label]
    if not labels:
        raise InputError("no label such as AUS_01T03 heads a row and a column", "Check `format`.")
    sectors = _axis([label.partition("_")[::2] for label in labels])
    regions, own = {*sectors.region_names, *_PARTS.values()}, {*labels, *_OUTPUT}
    spent, paid = ([label for label in side if label not in own] for side in (columns, rows))

    def split(label: str) -> tuple[str, str]:
        first, _, rest = label.partition("_")
        # The 2016 edition puts the category first.
        return (
            (first, rest) if first in regions else (rest, first) if rest in regions else ("", label)
        )

    def take(some: list[str], others: list[str]) -> Array:
        return frame.values[np.ix_([rows[r] for r in some], [columns[c] for c in others])]

    kinds = [split(label)[1] for label in paid]  # one row of taxes for each country
    items = list(dict.fromkeys(kinds))
    summed = np.equal.outer(items, kinds).astype(float) if items else np.zeros((0, 0))
    output = next((take([name], labels)[0] for name in _OUTPUT if name in rows), None)
    flows = take(labels, labels)
    return replace(
        Blocks.of(sectors, sectors, flows),
        categories=_axis([split(label) for label in spent]),
        final_demand=take(labels, spent),
        primary=inputs(items, summed @ take(paid, labels), summed @ take(paid, spent)),
        value_added=tuple(item for item in items if item.startswith("VA")) or None,
        output=output,
        units=("USD million",) * len(labels),
        rounding=last_digit(flows),
    )


def _axis(labels: list[tuple[str, str]]) -> Axis:
    return Axis.of([code for _, code in labels], regions=[region for region, _ in labels])
