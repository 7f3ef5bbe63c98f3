"""Binding shocks to a table and applying them: first the structural ones, then the others."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ioflow.arrays import Array
from ioflow.config.fields import DataFile
from ioflow.config.shocks import ShockEntry
from ioflow.errors import InputError, Problems
from ioflow.models.economy import Economy
from ioflow.models.model import Model
from ioflow.models.price_year import PriceYear
from ioflow.models.registry import MODELS
from ioflow.models.shock import Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.registry import TARGETS
from ioflow.notes import collect_notes, warn
from ioflow.table.input_costs import input_costs
from ioflow.table.side_file import SideFile


def bind_shocks(
    entries: Sequence[tuple[int, ShockEntry]],
    economy: Economy,
    model: Model,
    table_name: str,
    files: Mapping[DataFile, SideFile],
    price_year: PriceYear,
) -> list[Shock]:
    """Turn the labels of numbered shocks into positions, and report all their problems at once."""
    problems, shocks = Problems(), []
    for number, entry in entries:
        with problems.catch(entry.place()):
            _require_model_takes(model, entry)
            binder = Binder(entry, number, economy, model, table_name, files, price_year)
            shocks.append(TARGETS[entry.target].bind(binder))
    problems.raise_any()
    return shocks


def _require_model_takes(model: Model, entry: ShockEntry) -> None:
    target = entry.target
    if target not in model.takes:
        able = [other.name for other in MODELS if target in other.takes and not other.driver]
        if model.driver:
            raise InputError(
                f"with `driver: {model.driver}`, the {model.name} model takes no {target} shock",
                f"Leave out `driver`, and use the {' or '.join(able)} model.",
            )
        raise InputError(
            f"the {model.name} model takes no {target} shock",
            f"Use {' or '.join(f'`model: {name}`' for name in able)}.",
        )
    if target == model.driver and (keys := entry.given("item", "category", "buyer")):
        message = f"with a `driver`, shocks act on totals and take no `{keys[0]}`"
        raise InputError(message, "Leave it out.")
    if model.driver and entry.given("in"):
        message = "with a `driver`, output does not follow demand one for one, as `in` needs"
        raise InputError(message, "Give the amount in money, or use `model: open`.")


def apply_structural_shocks(economy: Economy, model: Model, shocks: Sequence[Shock]) -> Economy:
    """Give the economy with its coefficients, satellites and sectors as the shocks leave them."""
    if not shocks:
        return economy
    changed, problems = replace(economy, origin=economy, shocks=tuple(shocks)), Problems()
    for shock in shocks:
        change_structure = TARGETS[shock.target].change_structure
        assert change_structure
        with problems.catch(shock.place):
            if present := _without_absent(changed, shock):
                changed = change_structure(changed, model, present)
    problems.raise_any()
    for target in dict.fromkeys(shock.target for shock in shocks):
        if check := TARGETS[target].check_structure:
            check(changed, model)
    return changed


def _without_absent(economy: Economy, shock: Shock) -> Shock | None:
    """Leave out new sectors that do not exist yet: a rate would come on top of their amounts."""
    if not economy.table.new_sectors or shock.target == "new_sector":
        return shock
    absent = economy.absent
    if len(moved := shock.moved) and absent[moved].all():
        warn(
            "shock-changes-nothing",
            f"{shock.name} changes nothing while {economy.table.sectors.named(moved)} is not "
            "there: outside its years, or above its new_sector shock in the list. Move it below "
            "that shock, and into its years",
        )
        return None
    if shock.operation == "percent":  # of nothing, and whole rows are quicker
        return shock
    selections = (replace(p, positions=p.positions[~absent[p.positions]]) for p in shock.selections)
    return replace(shock, selections=tuple(selections))


def apply_shocks(economy: Economy, model: Model, shocks: Sequence[Shock]) -> ShockedEconomy:
    """Apply the shocks that are not structural, in order."""
    shocked = _apply_in_order(economy, model, shocks)
    if duties := shocked.taxes.duties:  # due on what imports cost after every shock
        costs, own_costs = input_costs(economy.table), shocked.own_costs
        by_sector = costs.amounts + shocked.cost_changes
        by_category = costs.final if own_costs is None else costs.final + own_costs
        shocked.taxes.levies.extend(duty.on_imports(by_sector, by_category) for duty in duties)
    return replace(shocked)  # a copy, which lets go of `by_category`


def demand_by_category(model: Model, shocked: ShockedEconomy) -> Array:
    """Δy in full. It is large and seldom wanted, so it is made again, not kept."""
    with collect_notes():  # its warnings were given the first time
        return _apply_in_order(shocked.economy, model, shocked.shocks).by_category


def _apply_in_order(economy: Economy, model: Model, shocks: Sequence[Shock]) -> ShockedEconomy:
    table, problems = economy.table, Problems()
    fixable = table.products if model.gives_prices else table.sectors
    shocked = ShockedEconomy(
        economy=economy,
        shocks=tuple(shocks),
        demand=np.zeros(len(table.products)) + economy.new_demand,
        margins=np.zeros(len(table.products)),
        income=np.zeros_like(economy.outside_income[1]),
        own_growth=np.zeros(len(table.categories)),
        fixed=np.zeros(len(fixable), bool),
        fixed_change=np.zeros(len(fixable)),
    )
    for shock in shocks:
        apply = TARGETS[shock.target].apply
        assert apply
        with problems.catch(shock.place):
            changes = [apply(shocked, model, shock, selection) for selection in shock.selections]
            if not any(changes):
                warn(
                    "shock-changes-nothing",
                    f"{shock.name} changes nothing: check its amount and its labels, or leave it "
                    "out",
                )
    for shock in shocks:
        if check := TARGETS[shock.target].check:
            with problems.catch(shock.place):
                check(shocked, shock)
    problems.raise_any()
    return shocked
