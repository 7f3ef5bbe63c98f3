"""Satellite accounts, matched to a table by label."""

from collections.abc import Callable, Collection
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from ioflow.arrays import Array, ratio
from ioflow.config.satellites import Indicator, Satellite, SatelliteOptions
from ioflow.config.table_description import TableDescription
from ioflow.errors import InputError, Problems, located
from ioflow.notes import warn
from ioflow.sidefiles.by_sector import read_sector_figures
from ioflow.sidefiles.factors import read_indicator
from ioflow.sidefiles.figures_file import read_figures
from ioflow.sidefiles.overlapping_items import OverlappingItems
from ioflow.sidefiles.selection import read_cells, read_selected
from ioflow.table.indicators import update_derived_accounts
from ioflow.table.labels import LabelIndex, select_labels
from ioflow.table.sector_figures import SectorFigures, StatedUnit
from ioflow.table.table import Account, Table
from ioflow.table.unit_conversion import into_table_unit
from ioflow.units import contradicts, read_unit, refutes, split_rate
from ioflow.words import listed


class SatelliteInMemory(SatelliteOptions):
    """A satellite from Python. `figures` gives them by sector, and final users' own amounts."""

    name: str
    figures: Callable[[Table, SatelliteOptions], tuple[SectorFigures, Array]]

    @property
    def label(self) -> str:
        return self.name


def with_satellites(table: Table, description: TableDescription) -> Table:
    entries, accounts, problems = description.satellites, dict(table.satellites), Problems()
    sources = _sources(table, description)
    failed: set[str] = set()
    needs = _needs(sources, description)
    for name in _needed_first(needs, description):
        if name not in entries:
            continue
        failed.add(name)
        if failed.intersection(needs[name]):
            continue
        with problems.catch(description.place("satellites", name)):
            if isinstance(entry := entries[name], Indicator):
                accounts[name] = read_indicator(
                    name, entry, sources[name], replace(table, satellites=accounts)
                )
            else:
                accounts[name] = _account(replace(table, satellites=accounts), entry, accounts)
            if name in table.satellites:
                accounts = _with_heirs(name, table, accounts, entries.keys())
            failed.remove(name)
    problems.raise_any()
    order = dict.fromkeys([*table.satellites, *entries])
    return replace(table, satellites={name: accounts[name] for name in order})


def _sources(table: Table, description: TableDescription) -> dict[str, str]:
    """For each account, the one that it follows, or nothing."""
    names, problems = list(dict.fromkeys([*table.satellites, *description.satellites])), Problems()
    sources = {name: account.follows for name, account in table.satellites.items()}
    for name, entry in description.satellites.items():
        label = entry.of if isinstance(entry, Indicator) else entry.splits
        with problems.catch(description.place("satellites", name)):
            found = select_labels(names, [label], "satellite") if label else ("",)
            if len(found) > 1:
                raise InputError(f'"{label}" selects {listed(found)}', "Name one account.")
            sources[name] = found[0]
    problems.raise_any()
    return sources


def _needs(sources: dict[str, str], description: TableDescription) -> dict[str, list[str]]:
    """For each account, the one that it follows, and the one that shares out its codes."""
    needs, names = {name: [source] for name, source in sources.items()}, LabelIndex(list(sources))
    for name, entry in description.satellites.items():
        if isinstance(entry, Satellite) and entry.weights:
            needs[name] += [names.codes[k] for k in names.find(entry.weights)]
            with located(entry.place("weights")):
                select_labels(["output", *sources], [entry.weights], "account")
    return needs


def _needed_first(needs: dict[str, list[str]], description: TableDescription) -> list[str]:
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        message = f"{listed(error.args[1])} would be worked out from itself"
        hint = "Give the new account a name of its own, and a source that has a file."
        raise InputError(message, hint, description.place("satellites")) from None


def _with_heirs(
    name: str, table: Table, accounts: dict[str, Account], restated: Collection[str]
) -> dict[str, Account]:
    """Work out again the table's accounts that follow one that has been replaced."""
    for heir, account in table.satellites.items():
        has_new_items = set(accounts[name].items) != set(table.satellites[name].items)
        if account.of == name and heir not in restated and has_new_items:
            message = f"{heir} weights the items of {name}, which has other items here"
            raise InputError(message, f"Give {heir} its `of` and `factors` here too.")
    ready = {k: account for k, account in accounts.items() if k == name or k not in restated}
    return accounts | update_derived_accounts(ready, [name], table.sectors, table.categories)


def _account(table: Table, entry: SatelliteOptions, others: dict[str, Account]) -> Account:
    keyed, final = _figures_and_own_amounts(table, entry)
    keyed.require(table.sectors, entry.missing == "error", "Or set `missing: zero`.")
    blank = np.flatnonzero(keyed.blank & (table.output != 0))
    if len(blank) and entry.missing == "error":
        warn(
            "missing-figures",
            f"{entry.label} has no figure for {table.sectors.named(blank)}, which counts as "
            "zero: write 0, or set `missing: zero`, if that is right",
        )
    divided = select_labels(list(others), [entry.splits], "satellite")[0] if entry.splits else ""
    whole = others[divided].summed(divided) if divided else None
    kept = _kept_items(keyed, entry, whole)
    items, amounts = tuple(keyed.items[k] for k in kept), keyed.values[kept]
    if whole is not None:
        return _split(table, entry, items, amounts, divided, others[divided])
    if not entry.per_unit:
        keyed.refuse_percentages("For shares, set `splits`; for rates, `per_unit: true`.")
        if not table.has_base:
            raise InputError(
                "totals cannot become rates in a table of coefficients, which has no output",
                "Give amounts per unit of output, and set `per_unit: true`.",
            )
    declared = _declared_units(entry, items)
    units, factors = zip(
        *(_unit(table, entry, declared[keyed.items[k]], keyed.stated[k]) for k in kept), strict=True
    )
    amounts = amounts * np.array(factors)[:, None] * (table.output if entry.per_unit else 1)
    if entry.additive and len(set(units)) > 1:
        raise InputError(f"items in {listed(units)} cannot be `additive`", "Leave it out.")
    return Account(items, units, amounts, final[kept], additive=entry.additive)


def _figures_and_own_amounts(table: Table, entry: SatelliteOptions) -> tuple[SectorFigures, Array]:
    if isinstance(entry, SatelliteInMemory):
        return entry.figures(table, entry)
    assert isinstance(entry, Satellite)
    keyed = read_figures(read_cells(entry), table, entry)
    if entry.holds_rates:
        return keyed, np.zeros((len(keyed.items), len(table.categories)))
    return _final_use(keyed, table, entry)


def _kept_items(keyed: SectorFigures, entry: SatelliteOptions, whole: Array | None) -> list[int]:
    if entry.items:
        with located(entry.place("items")):
            named = LabelIndex(keyed.items).select(entry.items, "item", entry.label).tolist()
        if not any("*" in pattern for pattern in entry.items):
            return list(named)
    else:
        named = list(range(len(keyed.items)))
    items = OverlappingItems(entry.label, [keyed.items[k] for k in named], keyed.values[named])
    kept = items.parts(whole) if entry.splits or entry.additive else items.without_exact_totals()
    return [named[k] for k in kept]


def _declared_units(entry: SatelliteOptions, items: tuple[str, ...]) -> dict[str, str]:
    if isinstance(entry.unit, str):
        return dict.fromkeys(items, entry.unit)
    units = dict.fromkeys(items, "")
    for pattern, unit in entry.unit.items():
        units |= dict.fromkeys(select_labels(items, [pattern], "item"), unit)
    return units


def _unit(
    table: Table, entry: SatelliteOptions, declared: str, stated: StatedUnit
) -> tuple[str, float]:
    """An item's unit, and the factor that makes its rates those per unit of the table's output."""
    unit, per = split_rate(in_declared_unit(entry, declared, stated).unit)
    if not (per := per or split_rate(stated.unit)[1]):
        return unit, 1.0
    if not entry.per_unit:
        raise InputError(
            f'"{unit}/{per}" is a rate, and without `per_unit` these figures are totals',
            "Set `per_unit: true`, or correct the unit.",
        )
    if not read_unit(table.unit).is_money:
        warn(
            "unit-assumed",
            f'the rates in {entry.label} are per "{per}", which was taken to be the table\'s '
            "unit: give the table a `unit` such as EUR million",
        )
        return unit, 1.0
    return unit, 1 / into_table_unit(per, [table.unit], table)


def in_declared_unit(entry: SatelliteOptions, declared: str, stated: StatedUnit) -> StatedUnit:
    """What the file says of an item, with the `unit` that table.yaml gives it, if any."""
    if declared and stated.unit:
        _check_declared_unit(entry, declared, stated)
    return replace(stated, unit=declared or stated.unit)


def _check_declared_unit(entry: SatelliteOptions, declared: str, stated: StatedUnit) -> None:
    """Refuse a `unit` that the file contradicts. It may explain one that is only a label."""
    if refutes(stated.unit, declared):
        raise InputError(
            f'the file has these figures in "{stated.unit}", and table.yaml in "{declared}"',
            "`unit` names what the file holds, and converts nothing: make them agree.",
            stated.place,
        )
    in_file = read_unit(stated.unit)
    if in_file.unknown and in_file.scale != 1 and contradicts(stated.unit, declared):
        warn(
            "unit-explained",
            f'"{stated.unit}" in {entry.label} was taken to mean "{declared}", as table.yaml '
            "says, though it seems to have another scale: `unit` converts nothing, so correct "
            "it, or rescale the figures",
        )


def _final_use(keyed: SectorFigures, table: Table, entry: Satellite) -> tuple[SectorFigures, Array]:
    """What final users add themselves: in a file of its own, or beside the sectors."""
    final = np.zeros((len(keyed.items), len(table.categories)))
    pairs = table.categories.paired(keyed.unknown) if len(keyed.unknown) else {}
    final[:, list(pairs)] = keyed.unknown_values[:, list(pairs.values())]
    rest = [k for k in range(len(keyed.unknown)) if k not in pairs.values()]
    if entry.final_demand:
        final_use = read_sector_figures(read_selected(entry.final_demand), table.categories)
        final_use.require(table.categories, complete=False)
        for item, values, stated in zip(
            final_use.items, final_use.values, final_use.stated, strict=True
        ):
            row = keyed.items.index(select_labels(keyed.items, [item], "item")[0])
            beside_sectors = keyed.stated[row].unit
            unit = _declared_units(entry, tuple(keyed.items))[keyed.items[row]] or beside_sectors
            final[row] += values * (1 if stated.unit == beside_sectors else stated.factor_to(unit))
    return replace(keyed, unknown=keyed.unknown.take(rest)), final


def _split(
    table: Table,
    entry: SatelliteOptions,
    items: tuple[str, ...],
    shares: Array,
    name: str,
    whole: Account,
) -> Account:
    if entry.unit not in ("", whole.units[0]):
        hint = "Leave `unit` out: shares take the unit of what they divide."
        raise InputError(f'the unit "{entry.unit}" is not that of {name}', hint)
    if (shares < 0).any():
        sectors = table.sectors.named(np.flatnonzero((shares < 0).any(axis=0)))
        raise InputError(f"{entry.label} has a negative share for {sectors}", "Correct it.")
    for total in (1, 100):
        by_item, by_sector = (np.allclose(shares.sum(axis=k), total, rtol=0.02) for k in (1, 0))
        if by_item and not by_sector and len(items) > 1:
            raise InputError(
                f"in {entry.label}, each item's shares add up to {total} over the sectors",
                "Give each sector's shares of the items, or head counts.",
            )
    totals = whole.amounts.sum(axis=0)
    if len(undivided := np.flatnonzero(~shares.any(axis=0) & (totals != 0))):
        warn(
            "missing-shares",
            f"{entry.label} has no shares for {table.sectors.named(undivided)}, "
            f"so its items add up to less than {name}: give those sectors shares in the file",
        )
    amounts = ratio(shares, shares.sum(axis=0)) * totals
    final = np.zeros((len(items), len(table.categories)))
    return Account(
        items, whole.units[:1] * len(items), amounts, final, whole.splits or name, additive=True
    )
