"""The satellite items that a scenario's results hold, with a warning if they are very large."""

from ioflow.config.scenario import Scenario
from ioflow.errors import located
from ioflow.machine import require_memory
from ioflow.notes import warn
from ioflow.table.result_columns import Columns, LabelColumn
from ioflow.table.satellite_selection import SatelliteSelection, all_satellites, select_satellites
from ioflow.table.table import Table

LARGE = 100e6  # bytes in one file
_ROW_ON_DISK, _ROW_IN_MEMORY = 35, 250  # bytes for a row of results, and while it is being made


def reported_items(scenario: Scenario, table: Table) -> SatelliteSelection:
    with located(scenario.place("satellites")):
        return select_satellites(scenario.satellites, all_satellites(table))


def detailed_items(scenario: Scenario, table: Table) -> SatelliteSelection:
    offered = reported_items(scenario, table)
    where = "the table" if scenario.satellites is None else "what `satellites` chooses"
    with located(scenario.place("detail")):
        return select_satellites(scenario.detail, offered, where)


def incomplete_accounts(scenario: Scenario, table: Table) -> list[str]:
    """The accounts that have items left out, so that their totals are not the whole account's."""
    chosen = reported_items(scenario, table)
    return [name for name in chosen if len(chosen[name]) < len(table.satellites[name].items)]


def check_result_size(detail: SatelliteSelection, table: Table) -> None:
    items = sum(map(len, detail.values()))
    rows = items * len(table.sectors)
    require_memory(_ROW_IN_MEMORY * rows, f"giving {items:,} items by sector (see `detail`)")
    if _ROW_ON_DISK * rows > LARGE:
        name = max(detail, key=lambda name: len(detail[name]))
        warn(
            "large-result",
            f"{items:,} satellite items by sector take about {_ROW_ON_DISK * rows / 1e6:,.0f} MB "
            "in results.parquet: `detail: []` keeps their totals alone, and "
            f'`detail: [{{{name}: ["{detail[name][0]}"]}}]` one item by sector too',
        )


def check_analysis_size(name: str, columns: Columns) -> None:
    size = sum(column.nbytes for column in columns.values() if not isinstance(column, LabelColumn))
    if size > LARGE and "item" in columns:
        warn(
            "large-result",
            f"{name}.parquet takes about {size / 1e6:,.0f} MB, with rows for every item: choose "
            "fewer under `satellites`, since `detail` only thins out results.parquet",
        )
