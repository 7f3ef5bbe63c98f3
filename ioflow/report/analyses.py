"""The headline of each analysis."""

from collections.abc import Callable, Iterator

import pandas as pd

from ioflow.report.blocks import Block, account_name, lowered
from ioflow.report.details import TOP, cells, largest, sector_labels, titled
from ioflow.results.folders import Result
from ioflow.words import figure


def _block(title: str, columns: dict[str, pd.Series], *notes: str, alike: str = "column") -> Block:
    frame = pd.DataFrame(columns).dropna(axis=1, how="all")
    return Block(title, list(frame), cells(frame), notes, alike)


def _lead(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The rows of the first account, and what it is called."""
    account, item, unit = rows.iloc[0][["account", "item", "unit"]]
    own = rows[(rows["account"] == account) & (rows["item"] == item)]
    return own, titled(lowered(account_name(account, item)), unit)


def _lines(rows: pd.DataFrame, figures: list[str]) -> tuple[pd.DataFrame, pd.Series]:
    """Sums for the accounts that have few items, and their names."""
    sums = (
        rows.groupby(["account", "item", "unit"], sort=False)[figures]
        .sum(min_count=1)
        .reset_index()
    )
    few = sums.groupby("account")["item"].transform("size") <= 4
    sums = sums[
        few & ~sums["account"].isin(["primary_input", "final_demand"])
        | (sums["account"] == "price")
    ]
    names = [account_name(*pair) for pair in zip(sums["account"], sums["item"], strict=True)]
    return sums, pd.Series(names, sums.index, dtype=object)


def _multipliers(rows: pd.DataFrame) -> Block:
    own, name = _lead(rows)
    top = largest(own, "type1_effect")
    columns = {
        "Sector": sector_labels(top),
        "Type I": top["type1_effect"],
        "Type II": top["type2_effect"],
    }
    return _block(f"Largest multipliers: {name} for one unit of final demand", columns)


def _matrix(title: str) -> Callable[[pd.DataFrame], Block]:
    def block(rows: pd.DataFrame) -> Block:
        if "base" in rows:
            rows = rows.assign(change=rows["value"] - rows["base"])
        top = largest(rows, "change" if "base" in rows else "value", 5)
        ends = {
            end.title(): sector_labels(top.rename(columns=lambda c, e=end: c.removeprefix(f"{e}_")))
            for end in ("from", "to")
        }
        return _block(title, ends | {c.title(): top[c] for c in ("base", "value") if c in top})

    return block


def _rounds(rows: pd.DataFrame) -> Block:
    last = rows[rows["round"] == rows["round"].max()]
    lead = last.loc[last["cumulative"].abs().idxmax()]
    own = rows[(rows["region"] == lead["region"]) & (rows["sector"] == lead["sector"])][:TOP]
    columns = {"Round": own["round"], "Change": own["change"], "Cumulative": own["cumulative"]}
    return _block(f"Rounds in the most affected sector, {sector_labels(own).iloc[0]}", columns)


def _balanced_growth(rows: pd.DataFrame) -> Block:
    top, first = largest(rows, "share", 5), rows.iloc[0]
    note = (
        f"The dominant eigenvalue is {figure(first['eigenvalue'])}, so the ceiling on growth is "
        f"{figure(round(100 * first['growth_rate'], 6)) or 'unbounded'}% for each round of "
        "production. It is not a forecast."
    )
    return _block(
        "Balanced growth", {"Sector": sector_labels(top), "% of output": 100 * top["share"]}, note
    )


def _factor_returns(rows: pd.DataFrame) -> Block:
    top = largest(rows.assign(change=100 * (rows["new_return"] / rows["base_return"] - 1)))
    columns = {
        "Sector": sector_labels(top),
        "Capital share": top["capital_share"],
        "Return, % change": top["change"],
    }
    return _block("Largest changes in the return to capital", columns)


def _linkages(rows: pd.DataFrame) -> Block:
    key = rows[rows["key_sector"].eq(True)]
    top = largest(key if len(key) else rows, "backward")
    columns = {"Sector": sector_labels(top), "Backward": top["backward"], "Forward": top["forward"]}
    note = f"{len(key):,} of {len(rows):,} sectors are above the mean both ways."
    return _block("Key sectors" if len(key) else "Strongest backward linkages", columns, note)


def _extraction(rows: pd.DataFrame) -> Block:
    own, name = _lead(rows)
    top = largest(own)
    columns = {"Without": sector_labels(top), "Change": top["change"], "Its own": top["direct"]}
    return _block(f"Largest losses of {name}", columns | {"% of base": top["percent_change"]})


def _paths(rows: pd.DataFrame) -> Block:
    top = rows[:TOP]
    columns = {
        "Path (buyer < supplier)": top["path"],
        "Change": top["change"],
        "% of total": 100 * top["share"],
    }
    covered = figure(100 * rows["cumulative_share"].iloc[-1], 100)
    note = f"The {len(rows):,} paths found cover {covered}% of the change."
    return _block(f"Supply chains that carry most {_lead(rows)[1]}", columns, note)


def _footprints(rows: pd.DataFrame) -> Block:
    built_in = rows["account"].isin(["output", "primary_input", "value_added"])
    own, name = _lead(rows if built_in.all() else rows[~built_in])
    if own["producer_region"].nunique() > 1:
        sums = {
            title: own.groupby(key, sort=False)["value"].sum()
            for title, key in (("Consumed", "consumer_region"), ("Produced", "producer_region"))
        }
        top = largest(pd.DataFrame(sums).rename_axis("Region").reset_index(), "Consumed")
    else:
        top = largest(
            own.groupby("category", sort=False)[["base", "value"]].sum().reset_index(), "value"
        )
    return _block(f"Footprints of {name}", {column.title(): top[column] for column in top})


def _decomposition(rows: pd.DataFrame) -> Block:
    figures = ["intensity", "technology", "demand", "change"]
    sums, names = _lines(rows, figures)
    columns = {"": names, "Unit": sums["unit"], **{c.title(): sums[c] for c in figures}}
    return _block("What explains the change", columns, alike="row")


def _uncertainty(rows: pd.DataFrame) -> Block:
    figures, first = ["change", "low", "median", "high"], rows.iloc[0]
    sums, names = _lines(rows, figures)
    columns = {"": names, "Unit": sums["unit"], **{c.title(): sums[c] for c in figures}}
    note = f"From {first['draws']:,} draws, of which {first['unproductive']:,} were unproductive."
    return _block(
        f"Intervals that hold {100 * first['level']:g}% of draws", columns, note, alike="row"
    )


HEADLINES: dict[str, Callable[[pd.DataFrame], Block]] = {
    "multipliers": _multipliers,
    "coefficients": _matrix("Largest coefficients"),
    "inverse": _matrix("Largest cells of the inverse"),
    "flows": _matrix("Flows that change most"),
    "rounds": _rounds,
    "balanced_growth": _balanced_growth,
    "factor_returns": _factor_returns,
    "linkages": _linkages,
    "extraction": _extraction,
    "paths": _paths,
    "footprints": _footprints,
    "decomposition": _decomposition,
    "uncertainty": _uncertainty,
}


def analysis_blocks(result: Result) -> Iterator[Block]:
    for name in result.files:
        if name in HEADLINES:
            rows = result.frame(name)
            block = HEADLINES[name](rows) if len(rows) else Block(account_name(name))
            notes = [*block.notes, f"All {len(rows):,} rows are in {name}.parquet."]
            yield Block(block.title, block.header, block.rows, notes, block.alike)
