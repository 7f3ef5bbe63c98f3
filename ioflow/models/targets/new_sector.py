"""The target `new_sector`: a plant or industry that the table lacks, from which nobody buys."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ioflow.arrays import Array, ratio, sparse
from ioflow.config.shocks import NewSectorEntry
from ioflow.errors import InputError, Problems
from ioflow.models.amounts import with_unit
from ioflow.models.economy import Economy, Offset
from ioflow.models.intensities import IntensityChange
from ioflow.models.model import Model
from ioflow.models.price_year import is_money
from ioflow.models.shock import Selection, Shock
from ioflow.models.targets.binder import Binder
from ioflow.models.targets.target import Target
from ioflow.notes import warn
from ioflow.table.labels import LabelIndex
from ioflow.table.new_sectors import new_sector_key
from ioflow.table.table import Table
from ioflow.words import UNALLOCATED, about, and_listed, fold_label, listed, suggestion

_BALANCED = 1e-9  # of its output
_FAR_MORE = 30  # times the highest rate that the table has


@dataclass(frozen=True, eq=False)
class NewSectorShock(Shock):
    """Its purchases, payments and satellites are per unit of its output."""

    product: int
    buys: Mapping[int, float]
    pays: Mapping[str, float]
    uses: Mapping[str, Array]  # by account, for each item


def bind(binder: Binder[NewSectorEntry]) -> NewSectorShock:
    table, output = binder.table, binder.entry.amount
    (name,) = binder.entry.sector or ()
    assert isinstance(output, float)
    if output <= 0:
        hint = "To close a sector that the table has, use an `output` shock."
        raise InputError("a new sector's `add` is its output, which must be above 0", hint)
    new_codes = table.sectors.codes[-table.new_sectors :]
    name = next(code for code in new_codes if fold_label(code) == fold_label(name))
    _, region = new_sector_key(table, name, binder.entry.region)
    sector, product = (
        axis.keys().index(f"{region}\0{name}") for axis in (table.sectors, table.products)
    )
    scale = binder.money_factor([table.unit])

    problems = Problems()
    with problems.catch():
        buys = _bought(binder, region)
    with problems.catch():
        pays = _paid(binder)
    with problems.catch():
        uses = _used(binder, name)
    problems.raise_any()
    if rest := _rest_of_output(binder, name, output, sum(buys.values()) + sum(pays.values())):
        pays[UNALLOCATED] = pays.get(UNALLOCATED, 0.0) + rest
    rates = {account: amounts / (output * scale) for account, amounts in uses.items()}
    _warn_if_far_more_intensive(table, name, rates)
    return binder.shock(
        NewSectorShock,
        [Selection(np.array([sector]), output * scale)],
        product=product,
        buys={row: amount / output for row, amount in buys.items()},
        pays={item: amount / output for item, amount in pays.items()},
        uses=rates,
    )


def _bought(binder: Binder[NewSectorEntry], home: str) -> dict[int, float]:
    """Purchases come from its region, unless a label says otherwise, as in "DEU / Metals"."""
    products, bought = binder.table.products, {}
    for label, amount in (binder.entry.buys or {}).items():
        region, stroke, code = label.partition(" / ")
        if not stroke or products.lookup.find(label):
            region, code = home, label
        with binder.at("buys", label):
            if not products.lookup.find(code) and LabelIndex(binder.table.primary.items).find(
                label
            ):
                raise InputError(f'"{label}" is a primary input', "Move it to `pays`.")
            rows = binder.select(products, [code], [region] if region else None)
            rows = binder.without_new_sectors(products, rows)
            if len(rows) > 1 or rows[0] in bought:
                raise InputError(f'"{label}" is not one product of its own', "Name each once.")
            if amount < 0:
                raise InputError("a purchase cannot be negative", "Add what it sells to `add`.")
        bought[int(rows[0])] = amount
    return bought


def _paid(binder: Binder[NewSectorEntry]) -> dict[str, float]:
    items, paid = binder.table.primary.items, dict[str, float]()
    for label, amount in (binder.entry.pays or {}).items():
        with binder.at("pays", label):
            if binder.table.products.lookup.find(label) and not LabelIndex(items).find(label):
                raise InputError(f'"{label}" is a product', "Move it to `buys`.")
            paid[_find_unused(items, label, "primary input", paid)] = amount
    return paid


def _used(binder: Binder[NewSectorEntry], sector: str) -> dict[str, Array]:
    satellites, used, unstated = binder.table.satellites, dict[str, Array](), []
    for label, given in (binder.entry.uses or {}).items():
        with binder.at("uses", label):
            name = _find_unused(list(satellites), label, "satellite", used)
            items = satellites[name].items
            satellites[name].require_own_figures(name, "Give the amount of")
            if not isinstance(given, dict) and len(items) > 1:
                hint = f"Give each its amount, as in {name}: {{{items[0]}: 10}}."
                raise InputError(f"{name} has several items: {listed(items)}", hint)
            by_item = given if isinstance(given, dict) else {items[0]: given}
            amounts: dict[str, float] = {}
            for item, amount in by_item.items():
                amounts[_find_unused(items, item, f"{name} item", amounts)] = amount
        in_money = [is_money(binder.table, name, unit) for unit in satellites[name].units]
        used[name] = np.array([amounts.get(item, 0.0) for item in items])
        used[name][in_money] *= binder.price_factor()
        unstated += [f"{name}: {item}" for item in items if item not in amounts]
    unstated += [name for name, a in satellites.items() if name not in used and not a.follows]
    if unstated:
        warn(
            "new-sector-satellites",
            f"`uses` gives {sector} no {listed(unstated)}, so its own counts as zero: "
            "give each an amount, if only 0",
        )
    return used


def _warn_if_far_more_intensive(table: Table, sector: str, rates: Mapping[str, Array]) -> None:
    """Warn of a likely slip: `uses` is in each account's unit, which may be thousands."""
    for name, its_rates in rates.items():
        account, rows = table.satellites[name], np.flatnonzero(its_rates)
        highest = np.abs(account.amounts[rows] * table.per_output).max(axis=1)
        times = ratio(np.abs(its_rates[rows]), highest)
        if times.max(initial=0) > _FAR_MORE:
            row = rows[times.argmax()]
            what = name if len(its_rates) == 1 else f"{name}: {account.items[row]}"
            unit = f", {account.units[row]}" if account.units[row] else ""
            warn(
                "new-sector-rate",
                f"for each unit of output, {sector} has {about(times.max())} times the {what} of "
                f"any other sector: is `uses` in the account's unit{unit}? If not, convert it",
            )


def _find_unused(labels: Sequence[str], label: str, noun: str, taken: Container[str]) -> str:
    if not (found := LabelIndex(labels).find(label)):
        raise InputError(f'no {noun} "{label}" in the table', suggestion(label, labels))
    if labels[found[0]] in taken:
        raise InputError(f'"{labels[found[0]]}" is given two amounts', "Keep one.")
    return labels[found[0]]


def _rest_of_output(
    binder: Binder[NewSectorEntry], name: str, output: float, costs: float
) -> float:
    rest = output - costs
    if abs(rest) <= _BALANCED * output:
        return 0.0
    if rest < 0:
        raise InputError(
            f"{name} buys and pays {costs:,.10g}, which is more than its output of {output:,.10g}",
            "Raise `add`, or enter a loss or a subsidy as a negative amount in `pays`.",
        )
    counts = "counts" if UNALLOCATED in binder.table.value_added else "does not count"
    warn(
        "new-sector-unallocated",
        f"`buys` and `pays` leave {rest / output:.1%} of the output of {name}, which is called "
        f"{UNALLOCATED} and {counts} as value added: put its surplus and its imports in `pays`",
    )
    return rest


def change_structure(economy: Economy, model: Model, shock: NewSectorShock) -> Economy:
    table, (selection,) = economy.table, shock.selections
    unit_vector = np.zeros(len(table.sectors))
    unit_vector[selection.positions] = 1
    demand = np.zeros(len(table.products))
    demand[shock.product] = shock.scale * selection.amount
    shock.warn_if_above_economy(table, demand)
    if (demand * economy.new_demand).any():
        raise InputError(
            f"{table.sectors.named(selection.positions)} is the name of two new sectors at once",
            "Give each its own name, or its own years.",
        )
    rows, shares = np.array(list(shock.buys), np.intp), np.array(list(shock.buys.values()), float)
    column = sparse(
        (shares, (rows, selection.positions.repeat(len(rows)))), shape=table.flows.shape
    )
    paid = [Offset(shock.number, item, share * unit_vector) for item, share in shock.pays.items()]
    for account, rates in shock.uses.items():
        shift = IntensityChange(np.arange(len(rates)), selection.positions, rates[:, None])
        economy = economy.shifted(account, shift)
    return replace(
        economy,
        technique=economy.technique.changed(economy.technique.inputs.plus(column)),
        new_demand=economy.new_demand + demand,
        offsets=(*economy.offsets, *paid),
    )


def describe(entry: NewSectorEntry, unit: str) -> str:
    assert entry.sector
    assert not isinstance(entry.amount, dict)
    sentence = f"A new sector, {entry.sector[0]}, produces {with_unit(entry.amount, unit)}"
    for verb, on, amounts in (("spends", "on", entry.buys), ("pays", "for", entry.pays)):
        if amounts:
            each = and_listed(
                [f"{with_unit(x, unit)} {on} {label}" for label, x in amounts.items()]
            )
            sentence += f". It {verb} {each}"
    used = []
    for name, given in (entry.uses or {}).items():
        by_item = given if isinstance(given, dict) else {name: given}
        used += [f"{item.replace('_', ' ')} is {amount:,.10g}" for item, amount in by_item.items()]
    return f"{sentence}. Its own {and_listed(used)}" if used else sentence


NEW_SECTOR = Target(
    bind,
    describe,
    described_keys=("sector", "buys", "pays", "uses"),
    change_structure=change_structure,
    in_table_unit=True,
)
