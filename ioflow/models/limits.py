"""Limits on output or on an account, and how they are reported."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, Positions
from ioflow.charts import Bars
from ioflow.models.summary import TOP, Rows, Summary
from ioflow.table.result_columns import Columns, LabelColumn
from ioflow.words import account_name

TOLERANCE = 1e-7  # of a limit's size: within this it is met, and binds


@dataclass(frozen=True, eq=False)
class Limit:
    """rates' x <= most, over some sectors."""

    line: tuple[str, str, str]  # account, item and unit
    region: str
    sector: str
    sectors: Positions
    rates: Array
    base: float
    most: float

    @property
    def name(self) -> str:
        return _name(*self.line[:2], self.region, self.sector)

    @property
    def tolerance(self) -> float:
        return TOLERANCE * max(abs(self.base), abs(self.most))

    def change(self, output: Array) -> float:
        """What a change in output adds to the total that is limited."""
        return float(self.rates @ output[self.sectors])


def _name(account: str, item: str, region: str, sector: str) -> str:
    where = " / ".join(filter(None, (region, sector)))
    return account_name(account, item) + (f" in {where}" if where else "")


def limit_columns(limits: Sequence[Limit], output: Array, shadow_prices: Array) -> Columns:
    """The columns of limits.parquet, for a year's change in output."""
    labels = [(*limit.line[:2], limit.region, limit.sector, limit.line[2]) for limit in limits]
    names = ("account", "item", "region", "sector", "unit")
    base, most, tolerance = (
        np.array([getattr(limit, name) for limit in limits], float)
        for name in ("base", "most", "tolerance")
    )
    value = base + [limit.change(output) for limit in limits]
    return {
        **{name: LabelColumn.of([row[k] for row in labels]) for k, name in enumerate(names)},
        "base": base,
        "limit": most,
        "value": value,
        "binding": value >= most - tolerance,
        "shadow_price": shadow_prices,
    }


def summarize_limits(rows: Rows) -> Summary:
    binding = int(rows["binding"].sum())
    notes = [f"Limits that bind: {binding:,} of {len(rows):,}. The figures are at yearly rates."]
    if rows["shadow_price"].notna().any():
        notes.append("A shadow price is what one more unit would add to the maximum.")
    top = rows.sort_values("binding", ascending=False, kind="stable").head(TOP)
    names = top[["account", "item", "region", "sector"]].apply(lambda row: _name(*row), axis=1)
    if "year" in top:
        names += ", " + top["year"].astype(str)
    columns = {
        "Limit on": names,
        "Unit": top["unit"],
        "Base": top["base"],
        "Limit": top["limit"],
        "Reached": top["value"],
        "Binds": top["binding"].map({True: "yes", False: "no"}),
        "Shadow price": top["shadow_price"],
    }
    charted = top[top["base"] > 0]
    shares = {
        title: (100 * charted[column] / charted["base"]).tolist()
        for title, column in (("Limit", "limit"), ("Reached", "value"))
    }
    chart = Bars(
        "Each limit and what is reached (% of base)", list(names[charted.index]), shares, False
    )
    return Summary("Limits", columns, notes, alike="cell", charts=[chart] if len(charted) else [])
