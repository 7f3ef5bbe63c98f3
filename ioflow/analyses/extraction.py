"""What the economy loses without each sector."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ioflow.analyses.subject import Subject, Work, by_line_and_sector, lines_of
from ioflow.notes import warn
from ioflow.solver.matrices import Positions, ratio, unit_vectors
from ioflow.table.columns import Columns

_AT_ONCE = 512


def extraction(
    subject: Subject, sector: Sequence[str] | None, region: Sequence[str] | None
) -> Work:
    subject.model.require_quantities("the analysis `extraction`")
    subject.table.require_base("the analysis `extraction`")
    if subject.fixes:
        warn("extraction is from the economy with no output fixed")
    return partial(_compute, subject, subject.table.sectors.select(sector, region))


def _compute(subject: Subject, removed: Positions) -> Columns:
    """Without sector k, output falls by column k of L times x_k / L_kk.

    That is the model with k's output fixed at zero, so one factorisation serves every k.
    """
    table, system = subject.table, subject.economy.by_industry
    subject.economy.technique.by_industry.expect(len(removed))
    accounts, size = subject.accounts(), len(table.sectors)
    rates = np.vstack([np.empty((0, size)), *(rated.rates for rated in accounts)])
    change = np.empty((len(rates), len(removed)))
    for start in range(0, len(removed), _AT_ONCE):
        some = removed[start : start + _AT_ONCE]
        columns = system.solve(unit_vectors(system.size, some))[:, :size]
        own = columns[np.arange(len(some)), some]
        change[:, start : start + _AT_ONCE] = rates @ columns.T * ratio(-table.output[some], own)
    base = np.repeat(rates @ table.output, len(removed))
    return by_line_and_sector(lines_of(accounts), table.sectors.take(removed)) | {
        "base": base,
        "change": change.ravel(),
        "percent_change": ratio(100 * change.ravel(), np.abs(base), np.nan),
        "direct": (-rates * table.output)[:, removed].ravel(),
    }
