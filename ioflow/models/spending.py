"""From spending as it is announced to final demand as the table measures it."""

from dataclasses import dataclass

import numpy as np

from ioflow.solver.matrices import Array, Positions

# The first is the sum of the next six, and `margins` is part of `reached`.
STEPS = ("stated", "inflation", "taxes", "not_local", "resold", "on_fixed", "reached", "margins")


@dataclass(frozen=True, eq=False)
class Converted:
    local: Array  # demand for each product bought
    margins: Array  # and for each of its margins
    went: dict[str, float]  # by step


@dataclass(frozen=True, eq=False)
class Conversion:
    """Each array has a row for each product bought."""

    deflators: Array  # the table's prices over those of the spending
    margin_makers: Positions  # the trade and transport products
    margin_shares: Array  # of the purchasers' price
    tax_shares: Array
    local_shares: Array

    def apply(self, bought: Positions, stated: Array) -> Converted:
        """Margins stay local even on an imported good, because it is sold and delivered here.

        A sector with a margin on its own sales is a shop: the rest is goods that it resells.
        """
        real = stated * self.deflators
        margins, taxes = real[:, None] * self.margin_shares, real * self.tax_shares
        producers = real - margins.sum(axis=1) - taxes
        made_here = producers * self.local_shares
        is_shop = ((self.margin_makers == bought[:, None]) & (self.margin_shares > 0)).any(axis=1)
        local = np.where(is_shop, 0.0, made_here)
        went = {
            "stated": stated,
            "inflation": stated - real,
            "taxes": taxes,
            "not_local": producers - made_here,
            "resold": made_here - local,
            "reached": local + margins.sum(axis=1),
            "margins": margins,
        }
        return Converted(local, margins, {step: float(np.sum(a)) for step, a in went.items()})
