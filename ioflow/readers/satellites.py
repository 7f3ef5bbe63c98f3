"""Satellite accounts, matched to a table by label."""

import re
from dataclasses import replace

import numpy as np

from ioflow.config.manifest import Manifest, Satellite
from ioflow.errors import InputError, Problems
from ioflow.notes import warn
from ioflow.readers import frames
from ioflow.readers.detection.subtotals import subtotals
from ioflow.readers.grid import last_digit
from ioflow.readers.keyed import Keyed, read_keyed
from ioflow.solver.matrices import Array, ratio
from ioflow.table.labels import chosen
from ioflow.table.table import Account, Table
from ioflow.words import TOTAL, listed

_ALL = re.compile(r"all\b(?! other)", re.IGNORECASE)


def with_satellites(table: Table, manifest: Manifest) -> Table:
    accounts, problems = dict(table.satellites), Problems()
    wholes_first = sorted(manifest.satellites.items(), key=lambda pair: bool(pair[1].splits))
    for name, entry in wholes_first:
        with problems.catch(manifest.place("satellites", name)):
            if not (entry.splits and problems.found):
                accounts[name] = _account(table, entry, accounts)
    problems.raise_any()
    order = dict.fromkeys([*table.satellites, *manifest.satellites])
    return replace(table, satellites={name: accounts[name] for name in order})


def _account(table: Table, entry: Satellite, others: dict[str, Account]) -> Account:
    keyed = read_keyed(
        frames.read_side_file(entry), table.sectors, rates=entry.per_unit or bool(entry.splits)
    )
    final: Array = np.zeros((len(keyed.items), len(table.categories)))
    if not entry.per_unit and not entry.splits:
        keyed, final = _final_use(keyed, table, entry)
    keyed.require(table.sectors, entry.missing == "error", "Or set `missing: zero`.")
    blank = np.flatnonzero(keyed.blank & (table.output != 0))
    if len(blank) and entry.missing == "error":
        warn(
            f"{entry.file.name} has no figure for {table.sectors.named(blank)}, which counts as "
            "zero: write 0, or set `missing: zero`, if that is right"
        )
    kept = _without_totals(keyed, entry)
    items, amounts = tuple(keyed.items[k] for k in kept), keyed.values[kept]
    if entry.splits:
        return _split(table, entry, items, amounts, others)
    if entry.per_unit:
        amounts = amounts * table.output
    elif not table.has_base:
        raise InputError(
            "totals cannot become rates in a table of coefficients, which has no output",
            "Give amounts per unit of output, and set `per_unit: true`.",
        )
    units = dict.fromkeys(items, entry.unit if isinstance(entry.unit, str) else "")
    for item, unit in entry.unit.items() if isinstance(entry.unit, dict) else ():
        units |= dict.fromkeys(chosen(items, [item], "item"), unit)
    return Account(items, tuple(units.values()), amounts, final[kept])


def _final_use(keyed: Keyed, table: Table, entry: Satellite) -> tuple[Keyed, Array]:
    """What final users add themselves: in a file of its own, or beside the sectors."""
    final = np.zeros((len(keyed.items), len(table.categories)))
    pairs = table.categories.paired(keyed.unknown) if len(keyed.unknown) else {}
    final[:, list(pairs)] = keyed.unknown_values[:, list(pairs.values())]
    rest = [k for k in range(len(keyed.unknown)) if k not in pairs.values()]
    if entry.final_demand:
        own = read_keyed(frames.read_side_file(entry.final_demand), table.categories)
        own.require(table.categories, complete=False)
        for item, values in zip(own.items, own.values, strict=True):
            final[keyed.items.index(chosen(keyed.items, [item], "item")[0])] += values
    return replace(keyed, unknown=keyed.unknown.take(rest)), final


def _without_totals(keyed: Keyed, entry: Satellite) -> list[int]:
    items, values = keyed.items, keyed.values
    named = [k for k, item in enumerate(items) if TOTAL.search(item) or _ALL.match(item)]
    if not 1 < len(items) <= 2000:
        return list(range(len(items)))
    sums = set(subtotals(values, last_digit(values), named))
    unnamed = sorted(sums - set(named))
    whole = any(np.allclose(values.sum(axis=0), total, rtol=0.02) for total in (1, 100))
    what = f"{entry.file.name}: {listed(items[k] for k in unnamed)} adds up other items"
    if unnamed and entry.splits and not whole:
        warn(f"{what}, and was left out as a subtotal")
        return [k for k in range(len(items)) if k not in (*unnamed, *named)]
    if unnamed and not entry.splits and np.count_nonzero(values[unnamed[0]]) > 2:
        warn(f"{what}: if it is their total, call it Total, or sums of the account count it twice")
    return [k for k in range(len(items)) if k not in named or not (entry.splits or k in sums)]


def _split(
    table: Table,
    entry: Satellite,
    items: tuple[str, ...],
    shares: Array,
    others: dict[str, Account],
) -> Account:
    assert entry.splits
    name = chosen(list(others), [entry.splits], "satellite")[0]
    whole = others[name]
    if len(set(whole.units)) > 1:
        raise InputError(f"the items of {name} have unlike units", "Split an account of one unit.")
    if entry.unit not in ("", whole.units[0]):
        hint = "Leave `unit` out: shares take the unit of what they divide."
        raise InputError(f'the unit "{entry.unit}" is not that of {name}', hint)
    if (shares < 0).any():
        sectors = table.sectors.named(np.flatnonzero((shares < 0).any(axis=0)))
        raise InputError(f"{entry.file.name} has a negative share for {sectors}", "Correct it.")
    totals = whole.amounts.sum(axis=0)
    if len(undivided := np.flatnonzero(~shares.any(axis=0) & (totals != 0))):
        warn(
            f"{entry.file.name} has no shares for {table.sectors.named(undivided)}, "
            f"so its items add up to less than {name}"
        )
    amounts = ratio(shares, shares.sum(axis=0)) * totals
    final = np.zeros((len(items), len(table.categories)))
    return Account(items, whole.units[:1] * len(items), amounts, final, whole.splits or name)
