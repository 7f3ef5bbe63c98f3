"""Amounts that state their unit, brought to the table's."""

from collections.abc import Collection

from ioflow.errors import InputError
from ioflow.table.table import Table
from ioflow.units import factor, read_unit
from ioflow.words import listed


def into_table_unit(stated: str, units: Collection[str], table: Table) -> float:
    """The factor from `stated` to `units`, which must be one."""
    if len(set(units)) > 1:
        hint = "Write a shock for each."
        raise InputError(f'"{stated}" cannot stand for all of {listed(sorted(units))}', hint)
    (own,) = set(units)
    if not own:
        hint = "Give `unit` in its table.yaml, such as EUR million."
        raise InputError(f'the amount is in "{stated}", and the table states no unit', hint)
    if found := factor(stated, own):
        return found
    if read_unit(stated).is_money and read_unit(own).is_money:
        hint = "ioflow knows no exchange rates: convert the amount yourself."
        raise InputError(f'the amount is in "{stated}", and the table in "{own}"', hint)
    hint = "Write both as a currency and a scale, such as GBP thousand."
    if not (known := read_unit(own)).is_money and known.rest and not known.measure:
        hint = f"Write it in the same words, at any scale: `unit: {known.rest}`."
    for name, account in table.satellites.items():
        if not account.splits and any(factor(stated, unit) for unit in set(account.units) if unit):
            hint = f"For an amount of {name}, write `in: {name}` in place of `unit`."
    raise InputError(f'"{stated}" cannot be converted to the table\'s "{own}"', hint)
