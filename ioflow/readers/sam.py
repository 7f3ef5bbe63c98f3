"""Reading a social accounting matrix: its square, and the kind of each account."""

import numpy as np

from ioflow.arrays import dense
from ioflow.config.manifest import Manifest
from ioflow.config.sam_accounts import AccountsEntry
from ioflow.errors import InputError, Problems, located
from ioflow.notes import warn
from ioflow.readers.addressed_layout import OpenGrid, read_addressed
from ioflow.readers.blocks import Blocks
from ioflow.readers.detection.square import find_square
from ioflow.readers.layout import extract_blocks
from ioflow.table.account_kinds import ACCOUNT_KINDS, AccountKind
from ioflow.table.axis import Axis
from ioflow.table.checks import beyond_rounding
from ioflow.table.labels import LabelIndex
from ioflow.table.sam import Sam
from ioflow.words import figure, listed, suggestion


def read_sam(manifest: Manifest, open_grid: OpenGrid) -> tuple[Sam, float]:
    """The matrix, and what its figures were rounded to."""
    assert manifest.accounts
    square = _read_square(manifest, open_grid)
    order = square.rows.order_in(square.columns, "the columns' accounts and the rows'")
    with located(manifest.place("accounts")):
        kinds = _kinds(square.rows, manifest.accounts)
    sam = Sam(square.rows, kinds, dense(square.flows)[:, order])
    rounding = square.rounding if manifest.rounding is None else manifest.rounding
    _refuse_if_turned(sam)
    _warn_of_imbalance(sam, rounding)
    return sam, rounding


def _read_square(manifest: Manifest, open_grid: OpenGrid) -> Blocks:
    if manifest.flows:
        square = read_addressed(manifest, open_grid)
        if any(square.rows.regions):
            hint = "Give one column of `labels`, with a label of its own for each account."
            raise InputError("a social accounting matrix has no regions", hint)
        return square
    grid = open_grid(manifest)
    if not (layout := find_square(grid)):
        hint = "Give `flows` for the whole square without its totals, and `labels`."
        raise InputError(
            "no square here has the same labels on both sides", hint, grid.sheet.place()
        )
    return extract_blocks(grid, layout)


def _kinds(accounts: Axis, entry: AccountsEntry) -> tuple[AccountKind, ...]:
    """The kind of each account. A glob goes by codes, and by names only if it fits no code."""
    problems, codes = Problems(), LabelIndex(accounts.codes)
    exact: list[set[AccountKind]] = [set() for _ in accounts.codes]
    by_glob: list[set[AccountKind]] = [set() for _ in accounts.codes]
    for kind in ACCOUNT_KINDS:
        for label in getattr(entry, kind):
            named = accounts.lookup.find(label)
            found = named or codes.glob(label) or accounts.lookup.glob(label)
            if not found:
                hint = suggestion(label, accounts.lookup.choices)
                problems.add(f'no account "{label}" in the matrix', hint, entry.place(kind))
            for position in found:
                (exact if named else by_glob)[position].add(kind)
    kinds = [sorted(first or second) for first, second in zip(exact, by_glob, strict=True)]
    if none := [k for k, given in enumerate(kinds) if not given]:
        problems.add(
            f"the account {accounts.named(none)} is of no kind",
            f"List it in `accounts`, under one of {', '.join(ACCOUNT_KINDS)}. If it is a total, "
            "leave it out with `flows` and `skip`.",
        )
    if several := [k for k, given in enumerate(kinds) if len(given) > 1]:
        problems.add(
            f"the account {accounts.named(several[:1])} is both {listed(kinds[several[0]])}",
            "Write its exact label under one of them alone.",
        )
    problems.raise_any()
    if ["activities"] not in kinds:
        raise InputError("no account is left for `activities`", "Write their exact labels.")
    return tuple(kind for (kind,) in kinds)


def _refuse_if_turned(sam: Sam) -> None:
    """A turned matrix balances too, so only the direction of factor payments shows it."""
    activities, factors = sam.are("activities"), sam.are("factors")
    if sam.payments[activities][:, factors].sum() > sam.payments[factors][:, activities].sum():
        raise InputError(
            "the factors pay the activities here, and not the other way round",
            "A column pays a row: transpose the matrix, or correct `accounts`.",
        )


def _warn_of_imbalance(sam: Sam, rounding: float) -> None:
    spent, sizes = sam.payments.sum(axis=0), np.abs(sam.payments).sum(axis=1)
    gaps = beyond_rounding(sam.receipts - spent, sizes, 2 * len(spent), rounding)
    if len(off := np.argsort(-np.abs(gaps), kind="stable")[: np.count_nonzero(gaps)]):
        warn(
            "sam-out-of-balance",
            f"the row and the column of {sam.accounts.named(off)} differ: the first receives "
            f"{figure(sam.receipts[off[0]])} and pays {figure(spent[off[0]])}. Look for a wrong "
            "cell, or an account that was left out",
        )
