"""Reading a shock's amount as its spreadsheet cell is formatted: as a percentage, or in a unit."""

from decimal import Decimal
from typing import Any

from ioflow.config.base import Invalid
from ioflow.config.yaml_document import YamlMap, YamlText, placed
from ioflow.notes import warn
from ioflow.units import contradicts, read_unit


def apply_cell_formats(shock: YamlMap, is_total: bool) -> dict[str, Any]:
    """Give the shock's keys, with a cell's 10% as 10 and its unit as `unit`."""
    keys: dict[str, Any] = dict(shock)
    for operation in ("add", "set", "percent"):
        if isinstance(amount := shock.get(operation), YamlText):
            keys |= (
                _percent_key(amount)
                if operation == "percent"
                else _unit_key(shock, operation, amount, is_total)
            )
        elif isinstance(amount, YamlMap):  # a sweep's cells, each for a sector
            keys[operation] = {
                label: _one_of_several_amounts(operation, cell, is_total)
                for label, cell in amount.items()
            }
    return keys


def _one_of_several_amounts(operation: str, cell: Any, is_total: bool) -> Any:
    keys = apply_cell_formats(YamlMap({operation: cell}), is_total)
    if "unit" in keys:
        hint = "Give each sector a shock of its own."
        raise Invalid(f'"{cell}" is shown in {keys["unit"]}, among other amounts', hint, operation)
    return keys[operation]


def _percent_key(amount: YamlText) -> dict[str, Any]:
    if not amount.shown.percent:
        return {}
    return {"percent": placed(YamlText(Decimal(amount) * 100), amount.place)}


def _unit_key(shock: YamlMap, operation: str, amount: YamlText, is_total: bool) -> dict[str, Any]:
    shown, given = amount.shown, shock.get("unit")
    if is_total and amount.merged:
        message = f"{amount} is merged over several rows, and may be for each of them or for all"
        raise Invalid(message, "Unmerge it, and give each row its amount.", operation)
    if is_total and shown.percent:
        message = (
            f"this is shown as a percentage, so it may be {amount} to `{operation}`, or a `percent`"
        )
        raise Invalid(
            message, "Move it to a column `percent`, or format it as a number.", operation
        )
    if shown.shrunk and not given:
        message = f"the cell holds {amount}, and its format shows a smaller figure"
        raise Invalid(message, "Say in a column `unit` what the cell itself holds.", operation)
    if not shown.unit or shown.shrunk:
        return {}
    unit = read_unit(shown.unit)
    if isinstance(given, str):
        is_bare_currency = unit.is_money and unit.scale == 1  # "£" may stand for £ million
        sized = f"{shown.unit} {read_unit(given).scale:.0f}" if is_bare_currency else shown.unit
        if unit.tells_size and contradicts(sized, given):
            message = f'the amount is shown in "{shown.unit}", and its `unit` is "{given}"'
            raise Invalid(message, "Make them agree.", "unit")
        return {}
    if is_total and not (unit.is_money and unit.scale == 1):
        return {"unit": placed(YamlText(shown.unit), amount.place)}
    warn(
        "unit-assumed",
        f'amounts in {amount.place.file.name} are shown in "{shown.unit}", and were taken to be in '
        "the table's unit: "
        + ("say theirs in a column `unit`" if is_total else "clear that format"),
    )
    return {}
