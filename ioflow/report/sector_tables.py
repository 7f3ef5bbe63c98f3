"""Tables of where the impact falls: sectors, regions, and the items of large accounts."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from ioflow.charts import Bars
from ioflow.errors import InputError
from ioflow.models.summary import TOP, largest, sector_labels
from ioflow.report.blocks import Block, Cell
from ioflow.report.headline import (
    EFFECTS,
    Measure,
    MeasureKind,
    headline_measures,
    leading_measures,
    leading_quantities,
    measure_of_rows,
    shown_unit,
)
from ioflow.report.phrases import share_heading
from ioflow.results.folders import ResultFolder, Row
from ioflow.words import BUILT_IN_ACCOUNTS, account_name, listed, suggestion, title_with_unit

_FIGURES = ["base", "change", *EFFECTS]
_COLUMNS_READ = ["account", "item", "region", "sector", "sector_name", "unit", *_FIGURES]
_TABULATED = (MeasureKind.JOBS, MeasureKind.VALUE_ADDED, MeasureKind.OUTPUT, MeasureKind.SATELLITE)
_MOST_COLUMNS, _MOST_REGIONS = 5, 15
_OWN_AMOUNTS_LABEL = "Final users' own"


def frame_cells(rows: pd.DataFrame) -> list[list[Cell]]:
    return [
        [None if pd.isna(c) else c for c in row] for row in rows.astype(object).to_numpy().tolist()
    ]


def sector_tables(result: ResultFolder) -> Iterator[Block]:
    by_sector = result.stored("results").lines
    outputs = [m for m in headline_measures(result) if m.kind is MeasureKind.OUTPUT]
    if ("price", "") in by_sector:
        title = "Most affected prices" if outputs else "Most affected sectors"
        yield from _sectors_by_percent(result, "price", title)
        yield from _regional_prices(result)
    if len(outputs) > 1:
        yield from _sectors_by_percent(result, "output", _sectors_title(result))
    elif outputs or ("price", "") not in by_sector:
        leaders = leading_quantities(headline_measures(result))
        wanted = [
            *leaders,
            *(m for m in headline_measures(result) if m.kind in _TABULATED and m.change),
        ]
        measures = [m for m in dict.fromkeys(wanted) if all(k in by_sector for k in m.lines)]
        yield from _sectors_and_regions(result, measures[:_MOST_COLUMNS])
    yield from _satellite_tables(result)


def sector_chart(result: ResultFolder, line: str) -> Bars:
    """The chart of the most affected sectors, for an account, or for one item as in air / CO2."""
    lines = result.lines("results")
    if line == "output" and ("output", "") not in lines:
        line = "price"
    if line == "price" or (line == "output" and len(_totals_of(result, "output")) > 1):
        blocks = _sectors_by_percent(result, line, "")
    else:
        blocks = _sectors_and_regions(result, [_measure_named(result, line)])
    charts = (chart for block in blocks for chart in block.charts if isinstance(chart, Bars))
    if chart := next(charts, None):
        return chart
    raise InputError(f"no sector's {line} changes, so there is no chart", "Plot another account.")


def _totals_of(result: ResultFolder, line: str) -> list[Row]:
    rows = result.rows("totals")
    return [row for row in rows if line in (row["account"], f"{row['account']} / {row['item']}")]


def _measure_named(result: ResultFolder, line: str) -> Measure:
    if not (rows := _totals_of(result, line)):
        accounts = list(dict.fromkeys(row["account"] for row in result.rows("totals")))
        raise InputError(f'this result has no "{line}"', suggestion(line, accounts))
    account, items = rows[0]["account"], tuple(row["item"] for row in rows)
    if (account, items[0]) not in result.lines("results"):
        raise InputError(f'this result has no "{line}" by sector', "Ask for it with `detail`.")
    for measure in headline_measures(result):
        if (measure.account, measure.items) == (account, items):
            return measure
    if len(rows) > 1:
        hint = f'Name one, as in "{account} / {items[0]}".'
        raise InputError(f"{account} has several items: {listed(items)}", hint)
    return measure_of_rows(result, MeasureKind.SATELLITE, account_name(account, items[0]), rows)


def _sectors_title(result: ResultFolder) -> str:
    return "Where it is supported" if result.provenance.is_contribution else "Most affected sectors"


def _change_heading(result: ResultFolder) -> str:
    return "Contribution" if result.provenance.is_contribution else "Change"


def _percent(rows: pd.DataFrame) -> pd.Series:
    return 100 * rows["change"] / rows["base"].abs().where(rows["base"] != 0)


def _effects_chart(title: str, labels: Sequence[str], rows: pd.DataFrame) -> Bars:
    series = {name.title(): rows[name].tolist() for name in EFFECTS if rows[name].any()}
    return Bars(title, list(labels), series)


def _sectors_and_regions(result: ResultFolder, measures: Sequence[Measure]) -> Iterator[Block]:
    if not measures:
        return
    rows = result.frame("results", [line for m in measures for line in m.lines], _COLUMNS_READ)
    rows["sector_name"] = rows["sector_name"].where(rows["sector"] != "", _OWN_AMOUNTS_LABEL)
    rows["label"] = sector_labels(rows)
    rows_by_measure = {
        m: rows[(rows["account"] == m.account) & rows["item"].isin(m.items)] for m in measures
    }

    def summed(*keys: str) -> dict[Measure, pd.DataFrame]:
        return {
            measure: measure_rows.groupby([*keys], sort=False)[_FIGURES].sum(min_count=1)
            for measure, measure_rows in rows_by_measure.items()
        }

    yield from _ranked_table(
        result, _sectors_title(result), "Sector", summed("sector", "label"), TOP
    )
    if rows_by_measure[measures[0]]["region"].nunique() > 1:
        yield from _ranked_table(
            result, "Totals by region", "Region", summed("region"), _MOST_REGIONS
        )


def _ranked_table(
    result: ResultFolder, title: str, heading: str, sums: Mapping[Measure, pd.DataFrame], count: int
) -> Iterator[Block]:
    """A table ranked by the first measure, and a chart for each of the first two."""
    first = next(iter(sums.values()))
    if not len(top := largest(first, count=count)):
        return
    columns = {heading: top.index.get_level_values(-1)}
    for measure, rows in sums.items():
        columns[title_with_unit(measure.label, measure.unit)] = (
            rows["change"].reindex(top.index).to_numpy()
        )
        if rows is first and top["base"].notna().any():
            columns[share_heading(result, heading.lower())] = _percent(top).to_numpy()
    charts = []
    for measure, rows in list(sums.items())[:2]:
        if len(most := largest(rows, count=count)):
            labels = most.index.get_level_values(-1)
            charts.append(
                _effects_chart(title_with_unit(measure.label, measure.unit), labels, most)
            )
    frame = pd.DataFrame(columns)
    ranked = "largest" if result.provenance.is_contribution else "most affected"
    notes = [f"The {len(top)} {ranked} of {len(first):,}."] if len(first) > count else []
    yield Block(title, list(frame), frame_cells(frame), notes, estimates=True, charts=charts)


def _sectors_by_percent(result: ResultFolder, account: str, title: str) -> Iterator[Block]:
    """Rank sectors by percent change, since prices and unlike units cannot be compared."""
    rows = result.frame("results", [(account, "")], _COLUMNS_READ)
    rows["percent"] = _percent(rows)
    has_base = rows["percent"].notna().any()
    if not len(top := largest(rows, "percent" if has_base else "change")):
        return
    share = "% supported" if result.provenance.is_contribution else "% change"
    name = f"{account_name(account)} ({share})"
    columns = {"Sector": sector_labels(top), name: top["percent"]}
    is_index = (top["unit"] == "index").all()
    if not is_index:
        columns |= {_change_heading(result): top["change"], "Unit": top["unit"]}
    in_percent = top[list(EFFECTS)].mul(100 / top["base"].abs(), axis=0)
    frame = pd.DataFrame(columns).dropna(axis=1, how="all")
    yield Block(
        title,
        list(frame),
        frame_cells(frame),
        alike="column" if is_index else "cell",
        estimates=True,
        charts=[_effects_chart(name, columns["Sector"], in_percent)] if has_base else [],
        charted=bool(is_index),
    )


def _regional_prices(result: ResultFolder) -> Iterator[Block]:
    for index in (m for m in leading_measures(result) if m.kind is MeasureKind.PRICE):
        totals, ending = result.frame("totals"), f" / {index.items[0]}"
        rows = totals[(totals["account"] == "price") & totals["item"].str.endswith(ending)]
        if len(rows) > 1 and len(top := largest(rows, count=_MOST_REGIONS)):
            regions, percent = top["item"].str.removesuffix(ending), 100 * top[["change", *EFFECTS]]
            name = f"{index.label} (% change)"
            yield Block(
                "Prices by region",
                ["Region", name],
                list(zip(regions, percent["change"].tolist(), strict=True)),
                estimates=True,
                charts=[_effects_chart(name, regions, percent)],
                charted=True,
            )


def _satellite_tables(result: ResultFolder) -> Iterator[Block]:
    """A table for each satellite whose items are not all rows of the impact table."""
    totals = result.frame("totals")
    shown = {line for m in headline_measures(result) if len(m.items) == 1 for line in m.lines}
    for account, items in totals.groupby("account", sort=False):
        if account not in BUILT_IN_ACCOUNTS and not shown >= {(account, k) for k in items["item"]}:
            yield _largest_items(result, account, items)


def _largest_items(result: ResultFolder, account: str, items: pd.DataFrame) -> Block:
    name, one_unit = account_name(account), items["unit"].nunique() == 1
    by_size = one_unit or items["percent_change"].isna().all()
    if not len(top := largest(items, "change" if by_size else "percent_change")):
        return Block(name, intro=[f"None of its {len(items):,} items changes."])
    units = top["unit"].map(lambda unit: shown_unit(result, account, unit))
    heading = _change_heading(result)
    change = title_with_unit(heading, units.iloc[0]) if one_unit else heading
    columns = {name: top["item"], change: top["change"]}
    if not one_unit:
        columns["Unit"] = units
    frame = pd.DataFrame(columns | {share_heading(result): top["percent_change"]}).dropna(
        axis=1, how="all"
    )
    ranked = "largest" if by_size else "largest in percent"
    return Block(
        f"{name}: the largest {heading.lower()}s",
        list(frame),
        frame_cells(frame),
        [f"The {len(top)} {ranked} of {len(items):,} items."] if len(items) > len(top) else [],
        alike="column" if one_unit else "cell",
        estimates=True,
        charts=[_effects_chart(change, top["item"], top)] if one_unit else [],
        charted=one_unit,
    )
