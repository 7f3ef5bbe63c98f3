"""A sector's output, fixed. Its final demand gives way."""

from ioflow.models.shock import Portion, Shock
from ioflow.models.targets.draft import Draft
from ioflow.models.targets.measures import Measure
from ioflow.models.targets.stated import StatedShock
from ioflow.models.targets.target import Target, a_change_in


def bind(stated: StatedShock) -> Shock:
    sectors = stated.table.sectors
    if not stated.given("in"):
        return stated.shock(stated.portions(sectors, stated.in_row_units))
    measure = Measure(stated, sectors)
    return stated.shock(stated.portions(sectors, measure.of), stated_unit=measure.unit)


def push(draft: Draft, shock: Shock, portion: Portion) -> bool:
    table, rows = draft.table, portion.positions
    if shock.operation != "add" or shock.spread == "proportional":
        table.require_base(f"`{shock.operation}` on output")
    change = draft.fix(shock, portion, table.output)
    if shock.operation == "add":
        draft.reached[shock.number] += float(change.sum())
    draft.warn_if_outsized(shock, table.sectors, rows, change)
    shock.warn_if_idle(table, table.sectors, rows[change != 0])
    return bool(change.any()) or shock.holds(portion)


OUTPUT = Target(bind=bind, push=push, words=a_change_in("Output of"), in_table_unit=True)
