"""A footprint in a few lines: who consumes it, where it is produced, and for which products."""

from ioflow.charts import Bars
from ioflow.models.amounts import amount
from ioflow.models.summary import (
    TOP,
    Column,
    Items,
    Rows,
    Summary,
    first_account,
    first_name,
)
from ioflow.words import BUILT_IN_ACCOUNTS, UNALLOCATED

_MOST_CONSUMERS = 4  # that a bar can be divided among, beside all the others

_WHAT_IT_IS = (
    "A footprint is all that arises along the supply chains of what final users buy, and from "
    "those users themselves."
)
_WHERE_IT_ARISES = " What a region has produced is what arises there, whoever buys the products."


def items_to_summarize(items: Items) -> Items:
    """Each satellite's first item, if there is one."""
    firsts = dict(reversed(items))
    satellites = [line for line in reversed(firsts.items()) if line[0] not in BUILT_IN_ACCOUNTS]
    return satellites or items[:1]


def summarize(rows: Rows) -> Summary:
    """Summarize one item. Imports are negative final demand, not a consumer, so they get a note."""
    every, name = first_account(rows)
    unit = every["unit"].iloc[0]
    if is_of_change := bool(every["value"].isna().all()):  # as on a table of coefficients
        every = every.assign(value=every["change"])
    consuming, imported = every[~every["is_import"]], every["value"][every["is_import"]].sum()
    has_regions = every["producer_region"].nunique() > 1
    buyers = consuming["consumer_region" if has_regions else "category"].replace("", UNALLOCATED)
    consumed = consuming["value"].groupby(buyers, sort=False).sum()
    top = _largest(consumed)
    columns = {"Consumer": top.index.to_series(), "Consumed": top}
    if has_regions:
        produced = every["value"].groupby(every["producer_region"]).sum()
        columns["Produced"] = produced.reindex(top.index, fill_value=0.0)
    series = {heading if has_regions else "": [*columns[heading]] for heading in [*columns][1:]}
    charts = [Bars("By region" if has_regions else "By final user", [*top.index], series, False)]
    finding = _finding(every, consumed, columns.get("Produced"), is_of_change)
    if "producer_sector" in every and len(sources := _by_producer_sector(every)):
        columns = {"Arises in": sources.index.to_series(), "Amount": sources}
        charts.append(Bars("By the sector where it arises", [*sources.index], {"": [*sources]}))
        finding += (
            f" By sector, most arises in {sources.index[0]}, {amount(sources.iloc[0], unit)}."
        )
    if "product" in consuming and len(top):
        columns, chart = _by_product(consuming, buyers, consumed)
        charts.append(chart)
        leader, most = columns["Product"].iloc[0], columns["All consumers"].iloc[0]
        finding += f" By product, the largest is {leader}, with {amount(most, unit)}."
    charts = charts if len(top) else []
    notes = [_of_imports(every, imported)] if imported else []
    finding = " ".join([finding, *notes])
    title = f"{'Change in footprints' if is_of_change else 'Footprints'} of {name}"
    notes.insert(0, _WHAT_IT_IS + (_WHERE_IT_ARISES if has_regions else ""))
    return Summary(title, columns, notes, charts=charts, charted=True, finding=finding)


def _by_producer_sector(rows: Rows) -> Column:
    sectors = rows["producer_sector"].replace("", "Final use")
    return _largest(rows["value"].groupby(sectors).sum())


def _of_imports(rows: Rows, imported: float) -> str:
    unit = rows["unit"].iloc[0]
    return (
        f"Imports stand for {amount(-imported, unit)} of the footprint, as if "
        f"they were made here, so {amount(rows['value'].sum(), unit)} arises in this economy."
    )


def _largest(sums: Column, count: int = TOP) -> Column:
    return sums[sums[sums != 0].abs().nlargest(count).index]


def _finding(rows: Rows, consumed: Column, produced: "Column | None", is_of_change: bool) -> str:
    unit = rows["unit"].iloc[0]
    whole = amount(consumed.sum(), unit)
    verb = "changes by" if is_of_change else "comes to"
    sentence = f"The footprint of {first_name(rows)} {verb} about {whole}."
    if not consumed.sum():
        return sentence
    leader = consumed.abs().idxmax()
    share = f"{amount(consumed[leader], unit)} ({consumed[leader] / consumed.sum():.0%})"
    if produced is None:
        return f"{sentence} The final demand of {leader} accounts for most, {share}."
    return (
        f"{sentence} Consumption in {leader} accounts for most, {share}, against "
        f"{amount(produced[leader], unit)} that arises there."
    )


def _by_product(rows: Rows, buyers: Column, consumed: Column) -> tuple[dict[str, Column], Bars]:
    without_product = rows["source"].map(
        {"final use": "Final users' own", "production": UNALLOCATED}
    )
    products = rows["product"].where(rows["product"] != "", without_product)
    named = _largest(consumed, _MOST_CONSUMERS).index
    sums = rows["value"].groupby([products, buyers.where(buyers.isin(named), "Others")]).sum()
    by_buyer = sums.unstack(fill_value=0.0)
    top = _largest(by_buyer.sum(axis=1))
    order = [*named, *by_buyer.columns.difference(named)]
    shares = {buyer: by_buyer.loc[top.index, buyer] for buyer in order}
    columns = {"Product": top.index.to_series(), "All consumers": top}
    if len(shares) > 1:
        columns |= {f"Of which {buyer}": amounts for buyer, amounts in shares.items()}
    series = {buyer: [*amounts] for buyer, amounts in shares.items()}
    return columns, Bars("By the product bought", [*top.index], series)
