"""Is the economy productive: can it deliver any final demand with finite, positive output?"""

from collections.abc import Callable, Sequence

import numpy as np

from ioflow.arrays import Array
from ioflow.errors import ComputeError
from ioflow.notes import warn
from ioflow.solver.coefficients import Coefficients
from ioflow.solver.eigenvalues import dominant_eigenvalue, responsible_sectors
from ioflow.words import listed

SINGULAR = 1e-10  # a spectral radius this close to 1 is 1
FRAGILE = 1e-5  # this close, the table's rounding decides the answer
_ROUNDS = 12


def certificate(a: Coefficients) -> tuple[bool, Array]:
    """Look for positive weights with w' |A| < w', which prove a spectral radius below 1.

    The first try, w = 1, is the column-sum test. Each later one adds a round of requirements, so
    w tends to a set of prices. Proof or not, such weights put unlike units on one scale.
    """
    weights: Array = np.ones(a.size)
    for _ in range(_ROUNDS):
        cost = a.weigh(weights)
        if proven := bool((cost < (1 - FRAGILE) * weights).all()):
            break
        weights = 1 + np.minimum(cost, 1e100)
    return proven, np.exp2(np.floor(np.log2(weights)))  # powers of two scale without rounding


def productivity_margin(a: Coefficients, solve: Callable[[Array], Array | None]) -> float:
    """1 less the spectral radius, or a lower bound on it. `solve` is by (I - A)', or None."""
    if not a.signed:
        # For A >= 0, positive solutions are Hawkins and Simon's condition, and the growth from one
        # solve to the next bounds 1 / (1 - radius) whatever the units.
        first = solve(np.ones((1, a.size)))
        if first is None or (first <= 0).any():
            return 0.0
        second = solve(first)
        if second is None or (second <= 0).any():
            return 0.0
        return float((first / second).min())
    return 1 - dominant_eigenvalue(a.times, a.size)[0]


def check_productive(
    room: float, times: Callable[[Array, bool], Array], names: Sequence[str]
) -> None:
    """Refuse an economy whose spectral radius leaves no room below 1, and warn of little."""
    if room >= FRAGILE:
        return
    radius, sectors = responsible_sectors(times, len(names))
    culprits = listed(names[i] for i in sectors)
    if room > SINGULAR and radius < 1 - SINGULAR:
        warn(
            "nearly-singular",
            f"the economy is nearly singular (spectral radius {radius:.10f}) because of "
            f"{culprits}: results depend on the last digits of the table. Check that those "
            "sectors' inputs are less than their output",
        )
        return
    verdict, amount = "is not productive", "more than"
    if radius < 1 + 1e-8:
        verdict, amount = "is singular", "all that"
    raise ComputeError(
        f"the economy {verdict} (spectral radius {radius:.6g}): production in {culprits} "
        f"uses up {amount} it makes",
        "Check those sectors' flows and output in the table, and any coefficient shock or "
        "total_income. To leave a sector out, list it under `exclude` in table.yaml.",
    )
