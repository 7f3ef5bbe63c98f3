"""The products and the imports that a tax on purchases falls on."""

from collections.abc import Iterable

import numpy as np

from ioflow.arrays import Positions
from ioflow.config.shocks import TaxEntry
from ioflow.errors import InputError
from ioflow.models.targets.binder import Binder
from ioflow.models.taxes import TaxedImports
from ioflow.notes import warn
from ioflow.table.labels import select_labels
from ioflow.table.local_shares import undivided_imports
from ioflow.words import listed


def taxed_imports(
    binder: Binder[TaxEntry], taxed: Positions, sectors: Positions, categories: Positions
) -> TaxedImports:
    """The imports that a tax on these products falls on, where these buyers pay it."""
    table, roles = binder.table, binder.table.roles
    if binder.entry.input_region:  # what the table holds as primary inputs is from elsewhere
        return TaxedImports.none(table)

    def bought(items: Iterable[str]) -> list[str]:
        rows = table.primary.positions(items)
        amounts = [table.primary.amounts[rows][:, sectors], table.paid.final[rows][:, categories]]
        return [table.primary.items[row] for row in rows[np.hstack(amounts).any(axis=1)]]

    unknown = (item for item in roles.inputs(None) if item not in table.value_added)
    if roles.lacks("imports") and (items := bought(unknown)):
        warn(
            "imports-unknown",
            f"shock {binder.number} (tax) falls on no imports, since no line is known to be them: "
            f"if {listed(items)} is, name it under `roles` in table.yaml as `imports`, and else "
            "write `imports: []` there",
        )
    if not binder.entry.input:
        return TaxedImports.of_every_product(table)
    if items := bought(undivided_imports(table)):
        warn(
            "tax-misses-imports",
            f"shock {binder.number} (tax) misses what its payers import of "
            f"{table.products.named(taxed)}, since the table does not divide {listed(items)} by "
            "product, so it understates prices and revenue: give `import_matrices` in table.yaml, "
            "or use the table of total flows with the step `domestic`",
        )
    products = np.zeros(len(table.products))
    products[taxed] = 1
    return TaxedImports.of_products(table, products)


def taxed_products(binder: Binder[TaxEntry]) -> Positions:
    products, origins = binder.table.products, binder.entry.input_region
    if origins and len(products.region_names) == 1:
        raise InputError(
            "a table of one region holds no foreign products to put a tariff on",
            "Raise the cost of imports: {target: primary_input, item: Imports, percent: 10}.",
            binder.entry.place("input_region"),
        )
    with binder.at("input"):
        taxed = binder.select(products, binder.entry.input, origins)
    makers = products.take(taxed).region_names
    if origins and not binder.entry.region and len(makers) < len(products.region_names):
        warn(
            "tax-in-every-region",
            f"shock {binder.number} (tax) is paid in every region, also by buyers in "
            f"{listed(makers)}: for a tariff, name the importers with `region`, and else write "
            "`region: '*'`",
        )
    if binder.entry.is_border_levy:
        _warn_of_levy_at_home(binder, makers)
    return taxed


def _warn_of_levy_at_home(binder: Binder[TaxEntry], makers: Iterable[str]) -> None:
    importers = select_labels(
        binder.table.sectors.region_names, binder.entry.region or (), "region"
    )
    if both := [region for region in makers if region in importers]:
        warn(
            "levy-at-home",
            f"shock {binder.number} (tax) is a border levy that buyers in {listed(both)} pay on "
            "their own region's products too: name only the other regions in `input_region`",
        )
