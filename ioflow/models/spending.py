"""From spending as it is announced to final demand as the table measures it."""

from dataclasses import dataclass

import numpy as np

from ioflow.solver.matrices import Array, Positions

STEPS = ("stated", "inflation", "taxes", "not_local", "reached", "margins")


@dataclass(frozen=True, eq=False)
class Conversion:
    """Each array has a row for each product bought."""

    deflators: Array  # the table's prices over those of the spending
    margin_makers: Positions  # the trade and transport products
    margin_shares: Array  # of the purchasers' price
    tax_shares: Array
    local_shares: Array

    def apply(self, stated: Array) -> tuple[Array, Array, dict[str, float]]:
        """Demand for the products, demand for the margins, and where the spending went.

        stated = inflation + taxes + not_local + reached, and `margins` is part of `reached`.
        Margins stay local even on an imported good, because it is sold and delivered here.
        """
        real = stated * self.deflators
        margins, taxes = real[:, None] * self.margin_shares, real * self.tax_shares
        producers = real - margins.sum(axis=1) - taxes
        local = producers * self.local_shares
        reached = local + margins.sum(axis=1)
        amounts = (stated, stated - real, taxes, producers - local, reached, margins)
        return (
            local,
            margins,
            {step: float(np.sum(a)) for step, a in zip(STEPS, amounts, strict=True)},
        )
