"""The manifest of a download in a named format, which needs no search."""

from typing import Any

from ioflow.importing.guesses import Guess, guessed_group
from ioflow.importing.proposals.proposal import one_or_list
from ioflow.importing.request import Request
from ioflow.readers.formats.registry import FORMATS, download_keys, household_spending
from ioflow.table.table import Table


def keys_of_download(request: Request) -> dict[str, Any] | None:
    """The manifest's keys, if the files are in a named format and no block is marked."""
    keys = None if request.all_marks else download_keys(request.files)
    if keys is None:
        return None
    has_years = request.year and "year" in FORMATS[keys["format"]].choices
    select = ({"year": str(request.year)} if has_years else {}) | dict(request.select)
    selected = select.get("year", "")
    return keys | {
        "sheet": next(iter(request.sheets), None),
        "select": select,
        "year": request.year or (int(selected) if selected.isdecimal() else None),
    }


def households_of(table: Table) -> list[Guess]:
    spending = household_spending(table)
    if not spending or not table.has_base:
        return []
    income = one_or_list(table.wages or table.value_added)
    group = {"income": income, "spending": one_or_list(spending), "total_income": "spending"}
    if not table.wages:
        grounds = (
            "This database has no wages. A household-closed model that takes all of value added "
            "for households' income overstates induced effects."
        )
        return [Guess("households", grounds, example={"households": group}, left_out=True)]
    return [guessed_group("For the household-closed model, by the database's own labels.", group)]
