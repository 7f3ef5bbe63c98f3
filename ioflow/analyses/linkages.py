"""Backward and forward linkages: how much each sector buys from and sells to the others."""

from functools import partial

import numpy as np

from ioflow.analyses.analysis import Analysis, AnalysisInput, Work
from ioflow.arrays import ratio
from ioflow.models.summary import Rows, Summary, largest, sector_labels
from ioflow.notes import warn
from ioflow.table.result_columns import Columns, sector_columns
from ioflow.words import about


def linkages(scenario: AnalysisInput) -> Work:
    scenario.refuse_whole_sam("linkages")
    scenario.table.require_one_unit("the analysis `linkages`")
    if not scenario.table.has_base:
        warn(
            "no-forward-linkages",
            "forward linkages need base output, so they and the key sectors are null: for those, "
            "use a table of flows, or give this one its `output`",
        )
    if scenario.economy.closure:
        warn(
            "open-linkages",
            "linkages are those of the open economy, without households: for effects through "
            "households, ask for `multipliers`",
        )
    return partial(_compute, scenario)


def _compute(scenario: AnalysisInput) -> Columns:
    """Column sums of L, and row sums of G = x̂⁻¹ L x̂."""
    table, system = scenario.table, scenario.economy.technique.by_product
    ones, made = np.ones(system.size), table.product_output
    backward = system.solve(ones, transposed=True)
    sensitivity, delivered = system.solve(np.array([ones, made]))
    forward = ratio(delivered, made, 1.0) if table.has_base else ones * np.nan
    above = 1 + 1e-12  # sectors that are all alike are not all key
    key = (backward > backward.mean() * above) & (forward > forward.mean() * above)
    return sector_columns(table.products) | {
        "backward": backward,
        "forward": forward,
        "power_of_dispersion": backward / backward.mean(),
        "sensitivity_of_dispersion": sensitivity / sensitivity.mean(),
        "key_sector": np.ma.array(key, mask=np.isnan(forward)),
    }


def _summary(rows: Rows) -> Summary:
    key = rows[rows["key_sector"].eq(True)]
    top = largest(key if len(key) else rows, "backward")
    columns = {"Sector": sector_labels(top), "Backward": top["backward"], "Forward": top["forward"]}
    note = f"{len(key):,} of {len(rows):,} sectors are above the mean both ways."
    title = "Key sectors" if len(key) else "Strongest backward linkages"
    if not len(top):
        return Summary(title, columns, [note])
    finding = (
        f"{columns['Sector'].iloc[0]} has the strongest backward linkage"
        f"{' of the key sectors' if len(key) else ''}: {about(top['backward'].iloc[0])} of output "
        "for one unit of final demand."
    )
    return Summary(title, columns, [note], finding=finding)


LINKAGES = Analysis(prepare=linkages, summarize=_summary)
