"""Each analysis of a result, as it summarises itself."""

from collections.abc import Iterator

import pandas as pd

from ioflow.analyses.registry import ANALYSES
from ioflow.report.blocks import Block
from ioflow.report.details import cells
from ioflow.results.folders import Result
from ioflow.words import account_name


def analysis_blocks(result: Result) -> Iterator[Block]:
    for name in result.files:
        if name not in ANALYSES:
            continue
        stored, needs = result.stored(name), ANALYSES[name].needs
        rows = result.frame(name, needs(list(stored.lines)) if needs else None)
        whereabouts = f"All {len(stored):,} rows are in {name}.parquet."
        if not len(rows):
            yield Block(account_name(name), notes=[whereabouts])
            continue
        summary = ANALYSES[name].summarize(rows)
        frame = pd.DataFrame(summary.columns).dropna(axis=1, how="all")
        notes = [*summary.notes, whereabouts]
        yield Block(summary.title, list(frame), cells(frame), notes, summary.alike)
