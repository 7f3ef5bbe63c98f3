"""What is bought elsewhere, by product and buyer, and the local shares that follow from it."""

from dataclasses import dataclass, replace

import numpy as np

from ioflow.arrays import Array, Matrix, Positions, block, dense_or_sparse, ratio, row_sums, sparse
from ioflow.errors import InputError
from ioflow.table.axis import Axis
from ioflow.table.checks import import_columns
from ioflow.table.side_file import Uses
from ioflow.table.table import ImportMatrix, Sourcing, Table
from ioflow.words import listed

FROM_OTHER_REGIONS = "Purchases from other regions"


def with_imports(table: Table, item: str, matrix: ImportMatrix) -> Table:
    """Record how more of the primary input `item` divides by product and buyer."""
    known = table.sourcing or Sourcing({})
    if earlier := known.matrices.get(item):
        matrix = ImportMatrix(earlier.flows + matrix.flows, earlier.final + matrix.final)
    sourcing = replace(
        known,
        matrices={**known.matrices, item: replace(matrix, flows=dense_or_sparse(matrix.flows))},
        net_of_imports=known.net_of_imports or item != FROM_OTHER_REGIONS,
    )
    return replace(table, sourcing=sourcing)


def with_noncompetitive_imports(table: Table) -> Table:
    """Record each row of imports as being of none of the table's products.

    This holds where the flows themselves include the imports of each product.
    """
    known = table.sourcing.matrices if table.sourcing else {}
    for item in table.roles.inputs("imports"):
        if item not in known:
            nothing = ImportMatrix(sparse(table.flows.shape), np.zeros_like(table.final_demand))
            table = with_imports(table, item, nothing)
    return table


def undivided_imports(table: Table) -> list[str]:
    """The rows of imports that hold some of the table's products, without saying which."""
    if len(import_columns(table)):  # the flows hold the imports of each product
        return []
    known = table.sourcing.matrices if table.sourcing else {}
    return [item for item in table.roles.inputs("imports") if item not in known]


def in_table_order(table: Table, matrix: Uses) -> ImportMatrix:
    """An import matrix as it was read, with its labels matched to the table's."""
    rows = table.products.order_in(matrix.products, "the rows of the import matrix and the table")
    columns = table.sectors.order_in(matrix.sectors, "the columns of the import matrix and table")
    pairs = table.categories.paired(matrix.categories)
    if unknown := sorted(set(range(len(matrix.categories))) - set(pairs.values())):
        raise InputError(
            f"the import matrix has final demand {matrix.categories.named(unknown)}, "
            "which the table has not",
            f"Name its categories as the table does: {listed(table.categories.codes, 12)}.",
        )
    final = np.zeros_like(table.final_demand)
    final[:, list(pairs)] = matrix.final_demand[rows][:, list(pairs.values())]
    return ImportMatrix(block(matrix.flows, rows, columns), final)


def local_shares(table: Table, products: Positions, categories: Positions) -> Array:
    """The share of each product that these categories buy locally.

    Where they buy none of a product, it is the share of all users but exports.
    """
    assert table.sourcing
    matrices = table.sourcing.matrices.values()
    here = table.final_demand[products]
    elsewhere = sum((matrix.final[products] for matrix in matrices), np.zeros_like(here))
    local, other = here[:, categories].sum(axis=1), elsewhere[:, categories].sum(axis=1)
    if (unbought := local + other <= 0).any():
        imported = sum(row_sums(matrix.flows)[products] for matrix in matrices)
        used = row_sums(table.flows)[products]
        local = np.where(unbought, used + here @ table.users_at_home, local)
        other = np.where(unbought, imported + elsewhere @ table.users_at_home, other)
    return np.clip(ratio(local, local + other, 1.0), 0, 1)


def with_imports_resized(table: Table, before: Array) -> Table:
    """Scale each sector's imports by product with its row, which was `before`."""
    if not table.sourcing:
        return table
    matrices = {}
    for item, matrix in table.sourcing.matrices.items():
        row = table.primary.items.index(item)
        growth = ratio(table.primary.amounts[row], before[row], 1.0)
        matrices[item] = matrix.mapped(sectors=growth)
    return replace(table, sourcing=replace(table.sourcing, matrices=matrices))


@dataclass(frozen=True, eq=False)
class LabelledSourcing:
    """A table's sourcing with its labels, to give to that table once it has been built again."""

    sourcing: Sourcing | None
    products: Axis
    sectors: Axis
    categories: Axis

    @classmethod
    def of(cls, table: Table) -> "LabelledSourcing":
        return cls(table.sourcing, table.products, table.sectors, table.categories)

    def covers(self, table: Table) -> bool:
        """Whether it knows every line of the table, as it does not once they have been merged."""
        sides = ((self.products, table.products), (self.categories, table.categories))
        return all(len(old.paired(new)) == len(new) for old, new in sides)

    def given_to(self, table: Table) -> Table:
        """The table with this sourcing, for the labels that it still has."""
        if not self.sourcing:
            return table
        carries = [
            _carry(self.sectors, table.sectors),
            _carry(self.categories, table.categories),
            _carry(self.products, table.products),
        ]
        matrices = {
            item: matrix.mapped(*carries)
            for item, matrix in self.sourcing.matrices.items()
            if item in table.primary.items
        }
        sourcing = replace(self.sourcing, matrices=matrices) if matrices else None
        return replace(table, sourcing=sourcing)


def _carry(old: Axis, new: Axis) -> Matrix:
    pairs = old.paired(new)
    cells = (np.ones(len(pairs)), (list(pairs), list(pairs.values())))
    return sparse(cells, shape=(len(old), len(new)))
