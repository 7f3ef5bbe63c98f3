"""Take competitive imports out of the flows, so that impacts are those at home."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ioflow.arrays import (
    Array,
    Mask,
    column_sums,
    ratio,
    rescaled,
    row_sums,
)
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.table.checks import beyond_rounding, import_columns
from ioflow.table.gdp import taxes_taken_off, why_no_gdp
from ioflow.table.local_shares import in_table_order, with_imports, with_noncompetitive_imports
from ioflow.table.roles import Role, Roles
from ioflow.table.side_file import UsesFile
from ioflow.table.steps.step import Step
from ioflow.table.table import ImportMatrix, Table
from ioflow.words import UNALLOCATED, counted, figure, listed

IMPORTS = "Imports"


def domestic(
    table: Table,
    imports: Sequence[str] | None = None,
    exports: Sequence[str] | None = None,
    matrix: UsesFile | None = None,
) -> Table:
    """Z - M, with M given as `matrix`, or else the same share of every use but exports."""
    table.require_base("the step `domestic`")
    table.require_one_unit("the step `domestic`")
    bought, sold = _trade(table, imports, exports, by_proportion=matrix is None)
    imported = -table.final_demand[:, bought].sum(axis=1)
    at_home = table.final_demand * ~(bought | sold)
    final: Array
    if matrix is None:
        use = row_sums(table.flows) + at_home.sum(axis=1)
        share = np.clip(ratio(imported, use), 0, 1)
        flows, final = rescaled(table.flows, share), share[:, None] * at_home
    else:
        given = in_table_order(table, matrix.uses(table.products, table.sectors))
        flows, final = given.flows, given.final * ~bought
        if not final.any() and bought.any():  # the rest of imports can only go to final users
            weights = np.maximum(at_home, 0)
            rest = np.maximum(imported - row_sums(flows), 0)
            final = rest[:, None] * ratio(weights, weights.sum(axis=1, keepdims=True))

    left = imported - row_sums(flows) - final.sum(axis=1)
    terms = table.flows.shape[1] + len(table.categories)
    rounding = 0.0 if matrix is None else table.rounding
    left = beyond_rounding(left, table.product_output, terms, rounding)
    exported = table.categories.take(np.flatnonzero(sold)).codes
    result = replace(
        with_noncompetitive_imports(with_imports(table, IMPORTS, ImportMatrix(flows, final))),
        flows=table.flows - flows,
        final_demand=table.final_demand - final,
        roles=_with_exports(table, exported),
        taxes_in_imports=table.taxes_in_imports + taxes_taken_off(table, bought),
    ).with_input(IMPORTS, column_sums(flows), final.sum(axis=0), "imports")
    if matrix is not None:
        _warn_of_excess(table, result)
    result = result.with_categories(np.flatnonzero(~bought))
    result = replace(result, value_added=tuple(i for i in table.value_added if i != IMPORTS))
    if left.any():
        warn(
            "imports-gap",
            f"imports of {table.products.named(np.flatnonzero(left))} differ from what can be "
            f"taken out of their uses, by {figure(np.abs(left).sum())} in all against imports of "
            f"{figure(imported.sum())}: the difference is the final demand {UNALLOCATED}. A "
            "little is usual, where imports are negative or are exported again. If it is much, "
            "give the agency's import `matrix`",
        )
        # These are known to be imports, and so leave GDP as well known as it was.
        role: Role | None = None if why_no_gdp(table) else "adjustments"
        result = result.with_demand(UNALLOCATED, -left, role)
    return result


def _warn_of_excess(total: Table, at_home: Table) -> None:
    """Warn where imports exceed the use that they are part of. Stocks may fall, so are exempt."""
    allowed = total.rounding + 1e-9 * np.abs(total.product_output).max()
    falls = (total.final_demand < 0).any(axis=0)
    for buyers, before, after in (
        (total.sectors, total.flows, at_home.flows),
        (total.categories, total.final_demand, at_home.final_demand * ~falls),
    ):
        rows, columns = (after < -allowed).nonzero()
        if not len(rows):
            continue
        left = np.asarray(after[rows, columns]).ravel()
        left = left * (np.asarray(before[rows, columns]).ravel() >= 0)
        if left.any():
            worst = int(left.argmin())
            warn(
                "imports-exceed-use",
                f"imports exceed the flow that they are taken from in "
                f"{counted(int(np.count_nonzero(left)), 'cell')}, which leaves "
                f"{figure(left[worst])} from {total.products.named([rows[worst]])} to "
                f"{buyers.named([columns[worst]])}: check that the table holds total flows, and "
                "that `matrix` has its year and unit",
            )


def _trade(
    table: Table, imports: Sequence[str] | None, exports: Sequence[str] | None, by_proportion: bool
) -> tuple[Mask, Mask]:
    """Which categories are imports, and which exports."""
    categories = table.categories
    bought, sold = np.zeros((2, len(categories)), bool)
    given = table.roles.categories(*table.roles.given)
    if imports is None:
        bought[import_columns(table)] = True
        if bought.any() and set(categories.take(np.flatnonzero(bought)).codes) - set(given):
            warn(
                "imports-guessed",
                f"`domestic` took {categories.named(np.flatnonzero(bought))} to be imports: name "
                "them with `imports`",
            )
    else:
        bought[categories.select(imports, noun="category")] = True
    if exports is None:
        sold = table.categories_with("exports") & ~bought
        if by_proportion and "exports" not in table.roles.given:
            found = categories.named(np.flatnonzero(sold)) or "no category"
            warn(
                "exports-guessed",
                f"`domestic` took {found} to be exports: name them with `exports`",
            )
    else:
        sold[categories.select(exports, noun="category")] = True
    if by_proportion and not bought.any():
        raise InputError(
            "the step `domestic` needs `imports` or `matrix`",
            f"Name the negative imports column, one of {listed(categories.codes, 12)}.",
        )
    if table.final_demand[:, bought].sum() > 0:
        raise InputError(
            f"the imports column {categories.named(np.flatnonzero(bought))} is positive",
            "Imports are negative final demand. In table.yaml, `Imports: -AB` subtracts column AB.",
        )
    return bought, sold


def _with_exports(table: Table, exported: tuple[str, ...]) -> Roles:
    """The roles, with the step's exports as such unless the manifest's `roles` says otherwise."""
    roles = table.roles
    if at_home := [
        c for c in roles.categories("households", "government", "investment") if c in exported
    ]:
        warn(
            "home-spending-as-exports",
            f"`domestic` is told that {listed(at_home)} is exports, which hold no imports, but it "
            "seems to be spending at home: take it out of the step's `exports`, or else list it "
            "as `exports` under `roles`",
        )
    if "exports" in roles.given:
        return roles
    settled = roles.categories(*roles.given)
    return roles.with_categories("exports", [code for code in exported if code not in settled])


DOMESTIC = Step(
    apply=domestic, words="Imports were taken out of the flows, so that impacts are those at home."
)
