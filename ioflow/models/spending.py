"""From spending as it is announced to final demand as the table measures it."""

from dataclasses import dataclass

import numpy as np

from ioflow.arrays import Array, Positions, ratio
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.side_file import SideFile
from ioflow.table.table import Table
from ioflow.words import fold_label, listed, suggestion

# The first is the sum of the next six, and `margins` is part of `reached`.
STEPS = ("stated", "inflation", "taxes", "not_local", "resold", "on_fixed", "reached", "margins")


@dataclass(frozen=True, eq=False)
class ConvertedSpending:
    local: Array  # demand for each product bought
    margins: Array  # and for each of its margins
    by_step: dict[str, float]


@dataclass(frozen=True, eq=False)
class SpendingConversion:
    """What turns spending into final demand. Each array has a row for each product bought."""

    deflators: Array  # the table's prices over those of the spending
    margin_makers: Positions  # the trade and transport products
    margin_shares: Array  # of the purchasers' price
    tax_shares: Array
    local_shares: Array

    def apply(self, bought: Positions, stated: Array) -> ConvertedSpending:
        """Take out inflation, taxes and what is met elsewhere, and separate the margins.

        Margins stay local even on an imported good, because it is sold and delivered here.
        A sector with a margin on its own sales is a shop: the rest is goods that it resells.
        """
        real = stated * self.deflators
        margins, taxes = real[:, None] * self.margin_shares, real * self.tax_shares
        producers = real - margins.sum(axis=1) - taxes
        made_here = producers * self.local_shares
        is_shop = ((self.margin_makers == bought[:, None]) & (self.margin_shares > 0)).any(axis=1)
        local = np.where(is_shop, 0.0, made_here)
        by_step = {
            "stated": stated,
            "inflation": stated - real,
            "taxes": taxes,
            "not_local": producers - made_here,
            "resold": made_here - local,
            "reached": local + margins.sum(axis=1),
            "margins": margins,
        }
        return ConvertedSpending(
            local, margins, {step: float(np.sum(a)) for step, a in by_step.items()}
        )


def margins(
    file: SideFile, table: Table, bought: Positions, buyer: str | None
) -> tuple[Positions, Array, Array]:
    """For each product bought: who earns its margins, their shares of its price, and the tax's."""
    products = table.products
    keyed = file.shares(products)
    keyed.require(products, complete=False)  # a product without a line has no margins
    lines = dict(zip(keyed.items, keyed.values[:, bought], strict=True))
    reserved = {
        fold_label(item): lines.pop(item)
        for item in keyed.items
        if fold_label(item) in ("taxes", "producer")
    }
    taxes = reserved.get("taxes", np.zeros(len(bought)))
    shares = np.array(list(lines.values())).reshape(len(lines), len(bought)).T
    if "producer" in reserved:  # amounts, which make up the purchasers' price
        whole = reserved["producer"] + taxes + shares.sum(axis=1)
        whole[~keyed.present[bought]] = 1
        shares, taxes = ratio(shares, whole[:, None], np.nan), ratio(taxes, whole, np.nan)
    left = 1 - taxes - shares.sum(axis=1)
    if len(bad := bought[~(left >= -1e-9) | (shares < 0).any(axis=1)]):
        raise InputError(
            f"the margins and taxes of {products.named(bad)} are not parts of its price",
            "Give shares that sum to at most 1, or amounts with a column `producer`.",
            keyed.place,
        )
    makers = np.zeros(shares.shape, np.intp)
    for column, label in enumerate(lines):
        homes = {products.regions[k]: k for k in products.lookup.find(label)}
        regions = [buyer or products.regions[k] for k in bought]
        if lacking := [region for region in regions if region not in homes]:
            where = f" in region {listed(lacking)}" if homes else ""
            hint = suggestion(label, [*products.lookup.choices, "taxes", "producer"])
            raise InputError(f'no sector "{label}"{where} to earn this margin', hint, keyed.place)
        makers[:, column] = [homes[region] for region in regions]
    if not reserved and not keyed.present[bought].any() and np.isin(bought, makers).all():
        warn(
            "margins-transposed",
            f"the margins have a column for {products.named(bought)} and no row, so none is taken "
            "off. If that is wrong, turn them: a row for each product, and a column for each "
            "sector that earns a margin",
        )
    return makers, shares, taxes
