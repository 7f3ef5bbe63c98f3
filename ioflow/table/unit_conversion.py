"""Amounts that state their unit, brought to the table's."""

from collections.abc import Collection

from ioflow.errors import InputError
from ioflow.table.table import Table
from ioflow.units import conversion_factor, read_unit
from ioflow.words import listed

_HEAD_COUNTS = {"persons", "employees", "workers", "jobs"}  # unlike FTE and hours


def into_table_unit(stated: str, units: Collection[str], table: Table) -> float:
    """The factor from `stated` to `units`, which must be one."""
    if len(set(units)) > 1:
        hint = "Write a shock for each."
        raise InputError(f'"{stated}" cannot stand for all of {listed(sorted(units))}', hint)
    (table_unit,) = set(units)
    if not table_unit:
        hint = "Give `unit` in its table.yaml, such as EUR million."
        raise InputError(f'the amount is in "{stated}", and the table states no unit', hint)
    if found := conversion_factor(stated, table_unit):
        return found
    if read_unit(stated).is_money and read_unit(table_unit).is_money:
        hint = "ioflow knows no exchange rates: convert the amount yourself."
        raise InputError(f'the amount is in "{stated}", and the table in "{table_unit}"', hint)
    message = f'"{stated}" cannot be converted to the table\'s "{table_unit}"'
    raise InputError(message, _how_to_convert(stated, table_unit, table))


def _how_to_convert(stated: str, table_unit: str, table: Table) -> str:
    """Advice that only renames the amount would give a wrong figure without a word."""
    for name, account in table.satellites.items():
        sizes = {conversion_factor(stated, unit) for unit in set(account.units) if unit} - {None}
        if sizes and not account.splits:
            where = "in place of" if sizes == {1} else "beside"
            return f"For an amount of {name}, write `in: {name}` {where} `unit`."
    given, wanted = read_unit(stated), read_unit(table_unit)
    if wanted.unknown:
        return (
            f'ioflow does not understand "{wanted.unknown}". Say what it means with `unit` in '
            f'table.yaml, or work the amount out in "{table_unit}" yourself.'
        )
    if given.unknown:
        return (
            f'ioflow does not understand "{given.unknown}". Write `unit` as a scale and a currency '
            f'or a measure, such as "{table_unit}", with the amount to match.'
        )
    if wanted.is_money:
        return "Write both as a currency and a scale, such as GBP thousand."
    if {given.counted, wanted.counted} <= _HEAD_COUNTS:
        return (
            f"If your {given.counted} are counted as the table's {wanted.counted} are, write "
            f"`unit: {wanted.counted}`, with the same scale as now."
        )
    return (
        f'They are not the same thing: work out what the amount comes to in "{table_unit}" '
        "yourself."
    )
