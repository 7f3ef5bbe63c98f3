"""What the parts of a split sector buy and use, where some of them have amounts of their own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ioflow.arrays import Array, Mask, Positions, dense, ratio
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.axis import Axis
from ioflow.table.indicators import update_derived_accounts
from ioflow.table.labels import LabelIndex
from ioflow.table.table import Account, Table
from ioflow.words import figure, listed, suggestion

Amounts: TypeAlias = Mapping[str, float | Mapping[str, float]]  # by satellite, and perhaps by item
_NOISE = 1e-9  # of an amount: what taking shares and adding them up again may leave
_BALANCED = 1e-4  # of output: a gap that the table's own checks take for rounding


@dataclass(frozen=True, eq=False)
class SplitParts:
    names: tuple[str, ...]
    shares: Array
    positions: Positions  # in the table that has them

    def find(self, label: str) -> int:
        return _one_of(self.names, label, "part")


def _one_of(choices: Sequence[str], label: str, noun: str) -> int:
    if not (found := LabelIndex(choices).find(label)):
        raise InputError(f'no {noun} "{label}"', suggestion(label, choices))
    return found[0]


def divided_column(
    table: Table, parts: SplitParts, inputs: Mapping[str, Mapping[str, float]], former: Axis
) -> Array:
    """The purchases and then the primary inputs of each part. `former` has the old labels."""
    at = parts.positions
    whole = np.vstack([dense(table.flows[:, at]), table.primary.amounts[:, at]]).sum(axis=1)
    given = np.full((len(whole), len(at)), np.nan)
    for label, amounts in inputs.items():
        part = parts.find(label)
        recipe, named = np.zeros(len(whole)), np.zeros(len(whole), bool)
        for bought, amount in amounts.items():
            rows = _rows(table, former, bought)
            # Where a label has several rows, as over regions, they keep their present mix.
            sizes = np.abs(whole[rows]) if whole[rows].any() else np.ones(len(rows))
            recipe[rows] += amount * sizes / sizes.sum()
            named[rows] = True
        given[:, part] = _with_rest(table, at[part], recipe, named)
    slack = _BALANCED * np.abs(table.output[at]).sum() if table.columns_add_up else 0.0
    labels = (*table.products.labels, *table.primary.items)
    return _shared_out(whole, given, parts, labels, slack)


def _rows(table: Table, former: Axis, label: str) -> list[int]:
    """The rows that a label names: a sector, `region / sector`, the old sector or an item."""
    rows = table.products.lookup.find(label) or former.lookup.find(label)
    if not rows and any(former.regions):
        for axis in (table.products, former):
            full = [f"{r} / {code}" for r, code in zip(axis.regions, axis.codes, strict=True)]
            rows = rows or LabelIndex(full).find(label)
    items = [len(former) + k for k in LabelIndex(table.primary.items).find(label)]
    if rows and items:
        message = f'"{label}" is both a sector and a primary input'
        raise InputError(message, "Rename one of them in the table.")
    if not rows and not items:
        choices = [*table.products.lookup.choices, *table.primary.items]
        raise InputError(f'no sector or primary input "{label}"', suggestion(label, choices))
    return rows or items


def _with_rest(table: Table, position: int, recipe: Array, named: Mask) -> Array:
    """Put what the inputs leave of output into the last item of value added."""
    name, output = table.sectors.codes[position], table.output[position]
    rest = output - recipe.sum()
    if not table.columns_add_up or abs(rest) <= _NOISE * abs(output):
        return recipe
    sums = f'the inputs of "{name}" sum to {recipe.sum():,.10g}, and its output is {output:,.10g}'
    if rest < 0:
        raise InputError(
            sums, "They are totals in the table's unit: lower them, or raise its share."
        )
    if not table.value_added:
        raise InputError(sums, "The table has no `value_added` to take the rest: make them agree.")
    item = table.value_added[-1]
    row = len(table.products) + table.primary.items.index(item)
    if named[row]:
        raise InputError(sums, f'Make them agree, or leave out "{item}" to let it take the rest.')
    amount = f"{figure(rest)} {table.unit}".strip()
    warn(
        "split-remainder",
        f'the inputs of "{name}" leave {amount} of its output, which counts as "{item}"'
        ": if it is something else, add it to the part's inputs",
    )
    recipe[row] = rest
    return recipe


def _shared_out(
    whole: Array, given: Array, parts: SplitParts, labels: Sequence[str], slack: float = 0.0
) -> Array:
    """Fill in each row's parts that are NaN in `given`, with shares of what the others leave."""
    is_open = np.isnan(given)
    taken = np.nansum(given, axis=1)
    left = whole - taken
    left[np.abs(left) <= _NOISE * np.abs(whole)] = 0
    has_takers = np.asarray(is_open.any(axis=1))

    def told(row: int) -> str:
        owners = listed(np.array(parts.names)[~is_open[row]])
        return (
            f'{owners} would have {taken[row]:,.10g} of "{labels[row]}", '
            f"and the whole sector has {whole[row]:,.10g}"
        )

    if len(overdrawn := np.flatnonzero(has_takers & (left < 0) & (whole >= 0))):
        message = f"{told(overdrawn[0])}, so the other parts' amount would be negative"
        raise InputError(message, "Give at most what the sector has.")
    if len(unclaimed := np.flatnonzero(~has_takers & (np.abs(left) > slack))):
        hint = "Make them agree, or leave one part out to let it take the rest."
        raise InputError(told(unclaimed[0]), hint)
    weights = np.where(has_takers[:, None], is_open, True) * parts.shares
    return np.asarray(np.nan_to_num(given) + weights * (left / weights.sum(axis=1))[:, None])


def divided_satellites(
    table: Table, parts: SplitParts, uses: Mapping[str, Amounts], with_own_inputs: Sequence[str]
) -> dict[str, Account]:
    at, accounts = parts.positions, dict(table.satellites)
    given = _given_uses(table, parts, uses)
    for name, cells in given.items():
        account = accounts[name]
        labels = [name if len(cells) == 1 else f"{name}: {item}" for item in account.items]
        whole = account.amounts[:, at].sum(axis=1)
        accounts[name] = _with_parts(account, at, _shared_out(whole, cells, parts, labels))
    for name, account in table.satellites.items():
        if account.splits in given:  # the parts have one mix, each at its own total
            totals = accounts[account.splits].amounts[:, at].sum(axis=0)
            fractions = totals / totals.sum() if totals.sum() else parts.shares
            mix = account.amounts[:, at].sum(axis=1)
            accounts[name] = _with_parts(account, at, np.outer(mix, fractions))
    for part in map(parts.find, with_own_inputs):
        _warn_of_shares(table, parts, part, given)
    divided = [name for name, account in accounts.items() if account.splits in given]
    return update_derived_accounts(accounts, [*given, *divided], table.sectors, table.categories)


def _given_uses(table: Table, parts: SplitParts, uses: Mapping[str, Amounts]) -> dict[str, Array]:
    """Items by parts for each satellite that is named, with NaN where no amount is."""
    names = list(table.satellites)
    given: dict[str, Array] = {}
    for label, amounts in uses.items():
        part = parts.find(label)
        for satellite, amount in amounts.items():
            name = names[_one_of(names, satellite, "satellite")]
            account = table.satellites[name]
            account.require_own_figures(name, "Give the amount of")
            cells = given.setdefault(name, np.full((len(account.items), len(parts.names)), np.nan))
            _require_open(cells[:, part], name)
            cells[:, part] = _by_item(name, account, amount, parts.positions)
    return given


def _require_open(cells: Array, label: str) -> None:
    if not np.isnan(cells).all():
        raise InputError(f'"{label}" is given two amounts', "Keep one.")


def _by_item(
    name: str, account: Account, amount: float | Mapping[str, float], at: Positions
) -> Array:
    amounts = np.full(len(account.items), np.nan)
    if isinstance(amount, Mapping):
        for item, item_amount in amount.items():
            row = _one_of(account.items, item, f"item of {name} called")
            _require_open(amounts[[row]], account.items[row])
            amounts[row] = item_amount
        return amounts
    if len(amounts) == 1 or amount == 0:
        return np.full(len(amounts), amount)
    mix = account.amounts[:, at].sum(axis=1)
    if not account.additive or not mix.sum():
        raise InputError(
            f"{name} has several items, and one amount does not say how much of each",
            f"Give them by item, as in {{{name}: {{{account.items[0]}: {amount:g}}}}}.",
        )
    return amount * ratio(mix, mix.sum())


def _with_parts(account: Account, at: Positions, cells: Array) -> Account:
    amounts = account.amounts.copy()
    amounts[:, at] = cells
    return replace(account, amounts=amounts)


def _warn_of_shares(table: Table, parts: SplitParts, part: int, given: Mapping[str, Array]) -> None:
    by_share = []
    for name, account in table.satellites.items():
        is_open = np.isnan(given[name][:, part]) if name in given else True
        if not account.follows and (account.amounts[:, parts.positions[part]] * is_open).any():
            by_share.append(name)
    if by_share:
        warn(
            "split-by-share",
            f'"{parts.names[part]}" has its own inputs, but takes {listed(by_share)} by its share '
            "of output, as if it were like the rest of the sector: give its own under `uses`",
        )
