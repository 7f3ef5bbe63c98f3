"""The target `output`: a sector's output is fixed, and its final demand gives way."""

from ioflow.config.shocks import ProductionEntry
from ioflow.models.model import Model
from ioflow.models.shock import Selection, Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.in_account import InAccount
from ioflow.models.targets.target import Target, change_in


def bind(binder: Binder[ProductionEntry], kind: type[Shock] = Shock) -> Shock:
    sectors = binder.table.sectors
    if not binder.entry.in_account:
        return binder.shock(kind, binder.selections(sectors, binder.in_row_units))
    account = InAccount(binder, sectors)
    selections = binder.selections(sectors, account.convert)
    return binder.shock(kind, selections, stated_unit=account.unit)


def apply(shocked: ShockedEconomy, model: Model, shock: Shock, selection: Selection) -> bool:
    table, rows = shocked.table, selection.positions
    if shock.operation != "add" or shock.spread == "proportional":
        table.require_base(f"`{shock.operation}` on output")
    change = shocked.fix(shock, selection, table.output)
    if shock.operation == "add":
        shocked.reached[shock.number] += float(change.sum())
    shock.warn_if_above_output(table, model.is_demand_driven, table.sectors, rows, change)
    shock.warn_if_idle(table, table.sectors, rows[change != 0])
    return bool(change.any()) or shock.holds_result(selection)


OUTPUT = Target(bind, change_in("Output of"), apply=apply, in_table_unit=True)
