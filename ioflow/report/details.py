"""Where the impact falls: sectors, regions, and the items of large accounts."""

from collections.abc import Iterator

import pandas as pd

from ioflow.analyses.summary import largest, sector_labels
from ioflow.report.blocks import Block, Cell
from ioflow.report.headline import headline
from ioflow.results.folders import Result
from ioflow.words import account_name, titled

_SHOWN = ["account", "item", "region", "sector", "sector_name", "unit"]
_SHOWN += ["base", "change", "percent_change"]


def cells(rows: pd.DataFrame) -> list[list[Cell]]:
    return [
        [None if pd.isna(c) else c for c in row] for row in rows.astype(object).to_numpy().tolist()
    ]


def breakdowns(result: Result) -> Iterator[Block]:
    """Each has its labels in the first column, and the figure to chart in the second."""
    lines, by_sector = headline(result), result.stored("results").lines
    others = [x for x in lines if x["account"] not in ("output", "price", "household_income")]
    others = [x for x in others if all((x["account"], k) in by_sector for k in x["items"])][:4]
    needed = [next(iter(by_sector)), *((x["account"], k) for x in others for k in x["items"])]
    rows = result.frame("results", needed, _SHOWN)
    lead = rows[rows["account"] == rows["account"].iloc[0]]
    others = others * (lead["account"].iloc[0] != "price")

    def changes(by: list[str], at: pd.DataFrame) -> dict[str, pd.Series]:
        found = {}
        for line in others:
            own = rows[(rows["account"] == line["account"]) & rows["item"].isin(line["items"])]
            sums = own.groupby(by, sort=False)["change"].sum().reset_index()
            found[titled(line["label"], line["unit"])] = (
                at[by].merge(sums, "left")["change"].to_numpy()
            )
        return found

    name, units = account_name(lead["account"].iloc[0]), lead["unit"].unique()
    if len(units) > 1 or name == "Price":
        top = largest(lead, "percent_change" if lead["percent_change"].notna().any() else "change")
        table = {
            f"{name}, % change": top["percent_change"],
            "Change": top["change"],
            "Unit": top["unit"],
        }
        if len(top):
            frame = pd.DataFrame({"Sector": sector_labels(top), **table})
            yield Block(
                "Most affected sectors",
                list(frame),
                cells(frame),
                alike="cell" if len(units) > 1 else "column",
            )
    elif len(top := largest(lead)):
        table = {titled(name, units[0]): top["change"], "% of base": top["percent_change"]}
        frame = pd.DataFrame(
            {"Sector": sector_labels(top), **table, **changes(["region", "sector"], top)}
        )
        yield Block("Most affected sectors", list(frame), cells(frame))
        if lead["region"].nunique() > 1:
            sums = lead.groupby("region", sort=False)[["change", "base"]].sum().reset_index()
            top = largest(sums, count=20)
            share = 100 * top["change"] / top["base"].abs().where(top["base"] != 0)
            table = {titled(name, units[0]): top["change"], "% of base": share}
            frame = pd.DataFrame({"Region": top["region"], **table, **changes(["region"], top)})
            note = [f"The {len(top)} most affected of {len(sums)} regions."] * (
                len(sums) > len(top)
            )
            yield Block("Totals by region", list(frame), cells(frame), note)
    yield from _items(result, {line["account"] for line in lines if len(line["items"]) == 1})


def _items(result: Result, summed: set[str]) -> Iterator[Block]:
    totals = result.frame("totals")
    rest = totals[
        ~totals["account"].isin([*summed, "final_demand", "product_output", "primary_input"])
    ]
    for account, items in rest.groupby("account", sort=False):
        unit = items["unit"].value_counts().index[0]
        if len(top := largest(alike := items[items["unit"] == unit])):
            header = [account_name(account), titled("Change", unit), "% of base"]
            note = [f"The {len(top)} largest of {len(alike):,} items."] * (len(alike) > len(top))
            note += ["Items in other units are in totals.parquet."] * (len(alike) < len(items))
            rows = cells(top[["item", "change", "percent_change"]])
            yield Block(f"Largest changes in {account}", header, rows, note)
