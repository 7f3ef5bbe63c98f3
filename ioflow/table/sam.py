"""A social accounting matrix: who pays whom, for every account of an economy."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ioflow.arrays import Array, Mask, Positions, ratio
from ioflow.table.account_kinds import PRODUCTION, TAXES, AccountKind
from ioflow.table.axis import Axis

_CANCELLED = 1e-9  # of a column's entries: a total below this is none


@dataclass(frozen=True, eq=False)
class Sam:
    accounts: Axis
    kinds: tuple[AccountKind, ...]
    payments: Array  # a column pays a row

    def are(self, *kinds: AccountKind) -> Mask:
        return np.array([kind in kinds for kind in self.kinds], bool)

    def positions(self, *kinds: AccountKind) -> Positions:
        return np.flatnonzero(self.are(*kinds))

    def axis(self, *kinds: AccountKind) -> Axis:
        return self.accounts.take(self.positions(*kinds))

    def labels_by_kind(self) -> dict[AccountKind, list[str]]:
        return {kind: list(self.axis(kind).codes) for kind in dict.fromkeys(self.kinds)}

    def endogenous(self, endogenous: Collection[AccountKind]) -> Mask:
        """The accounts that spend what they get, with these kinds. Government brings the taxes."""
        taxes = TAXES if "government" in endogenous else ()
        return self.are(*PRODUCTION, "factors", "enterprises", "households", *endogenous, *taxes)

    @cached_property
    def receipts(self) -> Array:
        return np.asarray(self.payments.sum(axis=1))

    @cached_property
    def per_outlay(self) -> Array:
        """1 over each column's total, and 0 where it has none."""
        totals, sizes = self.payments.sum(axis=0), np.abs(self.payments).sum(axis=0)
        return ratio(1.0, totals * (np.abs(totals) > _CANCELLED * sizes))

    @cached_property
    def shares(self) -> Array:
        """S: each column over its total."""
        return self.payments * self.per_outlay

    @cached_property
    def tax_shares(self) -> dict[str, Array]:
        """For each account that collects taxes, the share of every column that it gets so.

        Government's are what production pays it. The rest of its row may as well be transfers.
        """
        is_tax = np.outer(self.are(*TAXES), ~self.are(*TAXES))
        is_tax |= np.outer(self.are("government"), self.are(*PRODUCTION))
        rows = zip(self.accounts.codes, self.shares * is_tax, strict=True)
        return {code: shares for code, shares in rows if shares.any()}

    @cached_property
    def sellers(self) -> Positions:
        """The account that is paid for each product of the production accounts.

        The products come first, and then each activity that sells with no product in between.
        """
        products, activities = self.positions("products"), self.positions("activities")
        sells_directly = self.payments[activities][:, ~self.are("products")].any(axis=1)
        return np.concatenate([products, activities[sells_directly | (not len(products))]])
