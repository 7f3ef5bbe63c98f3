"""What a change in prices costs each group of a divided category, and all of them together."""

from collections.abc import Iterator

from ioflow.charts import Bars
from ioflow.models.amounts import amount, currency_sign
from ioflow.models.registry import recorded_model
from ioflow.models.summary import Rows, first_account
from ioflow.report.blocks import Block, Cell
from ioflow.results.folders import ResultFolder, Row
from ioflow.units import read_unit
from ioflow.words import about, title_with_unit


def _divided_categories(result: ResultFolder) -> Iterator[tuple[Row, list[Row]]]:
    """The price index of each divided category whose cost moves, and those of its groups."""
    divided = result.provenance.accounts.divided_categories
    if not divided or "price_indexes" not in result.files:
        return
    rows = {row["item"]: row for row in result.rows("price_indexes") if not row["region"]}
    for whole, names in divided.items():
        groups = [rows[name] for name in names if name in rows]
        if any(row["cost"] for row in groups):
            yield rows[whole], groups


def _currency(result: ResultFolder) -> str:
    """The money of the cost for each household: the table's, without its scale."""
    unit = result.provenance.accounts.unit
    currencies = read_unit(unit).currencies
    return next(iter(currencies)) if len(currencies) == 1 else currency_sign(unit)


def _what_cost_is(result: ResultFolder) -> str:
    if recorded_model(result.provenance.scenario).gives_quantities:
        return (
            "The cost is what it would take to be as well off as before, after turning to cheaper "
            "products. It leaves out any change in incomes, and any revenue that is given back."
        )
    return "The cost is what it would take to buy the same things as before, at the new prices."


def who_pays(result: ResultFolder) -> Iterator[Block]:
    for whole, groups in _divided_categories(result):
        headings = {
            "percent_change": "Prices (% change)",
            "cost": title_with_unit("Cost", result.provenance.accounts.unit),
            "cost_per_household": title_with_unit("Cost for each household", _currency(result)),
        }
        shown = [key for key in headings if any(row[key] is not None for row in groups)]
        labels = [row["item"] for row in groups]
        rows: list[list[Cell]] = [
            [label, *(row[key] for key in shown)]
            for label, row in zip(
                [*labels, f"{whole['item']}, all groups"], [*groups, whole], strict=True
            )
        ]
        charts = [
            Bars(headings[key], labels, {"": [row[key] or 0.0 for row in groups]})
            for key in shown
            if key != "cost"
        ]
        header = ["Group", *(headings[key] for key in shown)]
        yield Block(
            "Who pays", header, rows, [_what_cost_is(result)], estimates=True, charts=charts
        )


def totals_of_groups(result: ResultFolder, rows: Rows) -> list[str]:
    """For rows by category, such as a footprint's: a note of each divided category's total."""
    rows, _ = first_account(rows)
    return [
        f"{whole}, all groups together: {amount(theirs['value'].sum(), theirs['unit'].iloc[0])}."
        for whole, groups in result.provenance.accounts.divided_categories.items()
        if len(theirs := rows[rows["category"].isin(groups)])
    ]


def who_pays_sentences(result: ResultFolder) -> Iterator[str]:
    """For each divided category: the average household's cost, and the two extreme groups."""
    currency = _currency(result)

    def change(row: Row) -> str:
        each = row["cost_per_household"]
        in_money = "" if each is None else f", or {amount(each, currency)} a household"
        return f"{row['item']} ({about(row['percent_change'])}%{in_money})"

    for whole, groups in _divided_categories(result):
        if each := whole["cost_per_household"]:
            verb = "costs" if each > 0 else "saves"
            apart = ", apart from any rebate" if result.provenance.model.get("recycle") else ""
            yield f"That {verb} the average household about {amount(abs(each), currency)}{apart}."
        priced = [row for row in groups if row["percent_change"] is not None]
        ranked = sorted(priced, key=lambda row: abs(row["percent_change"]))
        if len({about(row["percent_change"]) for row in ranked}) > 1:
            yield f"Prices change most for {change(ranked[-1])}, and least for {change(ranked[0])}."
