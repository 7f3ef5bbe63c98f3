"""The change, round by round along the supply chain."""

from functools import partial
from itertools import islice

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work
from ioflow.machine import require_memory
from ioflow.models.model import Gives
from ioflow.models.summary import TOP, Rows, Summary, sector_labels
from ioflow.table.result_columns import Columns, sector_columns


def rounds(scenario: AnalysisInput, count: int) -> Work:
    return partial(_compute, scenario, count)


def _compute(scenario: AnalysisInput, count: int) -> Columns:
    """Round k is the model's matrix applied k times to its impulse."""
    axis = scenario.table.products if scenario.model.gives_prices else scenario.table.sectors
    assert scenario.solution.rounds
    require_memory(64 * count * len(axis), f"{count:,} rounds")
    change = np.array([vector[: len(axis)] for vector in islice(scenario.solution.rounds(), count)])
    return {
        "round": np.repeat(np.arange(count), len(axis)),
        **sector_columns(axis, np.tile(np.arange(len(axis)), count)),
        "change": change.ravel(),
        "cumulative": change.cumsum(axis=0).ravel(),
    }


def _summary(rows: Rows) -> Summary:
    last = rows[rows["round"] == rows["round"].max()]
    lead = last.loc[last["cumulative"].abs().idxmax()]
    of_sector = rows[(rows["region"] == lead["region"]) & (rows["sector"] == lead["sector"])][:TOP]
    columns = {
        "Round": of_sector["round"],
        "Change": of_sector["change"],
        "Cumulative": of_sector["cumulative"],
    }
    return Summary(
        f"Rounds in the most affected sector, {sector_labels(of_sector).iloc[0]}", columns
    )


ROUNDS = Analysis(
    prepare=rounds,
    needs=Gives.ROUNDS,
    summarize=_summary,
    groupable=True,
    over_years=("change", "cumulative"),
    money=lambda model: () if model.gives_prices else ("change", "cumulative"),
)
