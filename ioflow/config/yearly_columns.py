"""In a sheet of shocks, columns headed by years, which hold each year's `add`."""

import re

from ioflow.config.base import Invalid
from ioflow.config.cell_formats import apply_cell_formats
from ioflow.config.fields import keyword
from ioflow.config.shocks import SHOCK_SCHEMAS, ShockEntry
from ioflow.config.yaml_document import YamlMap, YamlText, placed
from ioflow.errors import InputError

_YEAR = re.compile(r"(\d{4})(?:\s*[-–/]\s*\d\d)?")  # 2027-28 is a financial year
_SPAN = re.compile(r"\d{4}\s*[-–/]\s*\d{4}")
DASHES = ("-", "–", "—")
_SAID_BY_THE_COLUMNS = ("add", "percent", "set", "each_year", "spread_over", "profile")


def with_yearly_amounts(shock: YamlMap, row: YamlMap) -> YamlMap:
    """Give a row's shock an `add` of 1, and the amounts under its years as a `profile`."""
    if not (cells := {heading: cell for heading, cell in row.items() if heads_years(heading)}):
        return shock
    for key in shock.keys() & _SAID_BY_THE_COLUMNS:
        hint = "Keep one or the other in this row."
        raise InputError(f"`{key}` does not go with amounts under years", hint, shock[key].place)
    if shock.keys() & {"buys", "pays", "uses"}:
        raise InputError(
            "a new sector's accounts may be for any of the outputs under these years",
            "Give the `add` that they are for, and each year's factor in a column `profile: 2027`.",
            row.place,
        )
    profile = placed(YamlMap(), row.place)
    for heading, cell in cells.items():
        if (year := _year(heading, cell)) in profile:
            raise InputError(f"{year} has two columns", "Keep one of them.", cell.place)
        profile[year] = placed(YamlText("0"), cell.place) if cell in DASHES else cell
    units = {_unit(shock, cell) for cell in cells.values() if cell not in DASHES}
    if len(units) > 1:
        hint = "Format them alike, or say in a column `unit` what they are in."
        raise InputError("the years of this row are shown in unlike units", hint, row.place)
    shock |= {"add": placed(YamlText("1"), row.place), "profile": profile}
    if units and (unit := units.pop()):
        shock["unit"] = unit
    return shock


def heads_years(heading: str) -> bool:
    return bool(_YEAR.fullmatch(heading) or _SPAN.fullmatch(heading))


def _year(heading: str, cell: YamlText) -> str:
    first, *last = re.findall(r"\d+", heading)
    if last and int(last[0]) not in (int(first) + 1, (int(first) + 1) % 100):
        message = f"the amount under {heading} may be for each of those years, or for all"
        raise InputError(message, "Give each year a column.", cell.place)
    return str(first)


def _unit(shock: YamlMap, cell: YamlText) -> str | None:
    """The unit that the row gives, or that the cell is shown in."""
    is_rate = SHOCK_SCHEMAS.get(keyword(shock.get("target")), ShockEntry).is_rate
    try:
        return apply_cell_formats(YamlMap(shock | {"add": cell}), not is_rate).get("unit")
    except Invalid as error:
        raise InputError(str(error), error.hint, cell.place) from None
