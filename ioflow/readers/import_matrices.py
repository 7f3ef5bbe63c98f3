"""The key `import_matrices`: which products a row of imports holds, for each buyer."""

import numpy as np

from ioflow.arrays import row_sums
from ioflow.config.addresses import Addresses
from ioflow.errors import InputError
from ioflow.notes import warn
from ioflow.readers.companion_tables import read_with_known_labels
from ioflow.table.labels import select_labels
from ioflow.table.local_shares import in_table_order, with_imports
from ioflow.table.side_file import Uses
from ioflow.table.table import Table
from ioflow.words import figure, listed

# Of the row's total. The row may hold imports that are of no product, and steps move the two apart.
_LEAST, _MOST = 0.5, 2.0


def with_import_matrix(table: Table, label: str, entry: Addresses) -> Table:
    """The flows stay as they are: the table has its imports in that row already."""
    table.require_base("an import matrix")
    item, *others = select_labels(table.primary.items, [label], "primary input")
    if others:
        raise InputError(f'"{label}" could mean any of {listed([item, *others])}', "Name one.")
    if table.sourcing and item in table.sourcing.matrices:
        raise InputError(f"the table knows {item} by product already", "Leave the matrix out.")
    read = read_with_known_labels(entry, table.products, table.sectors)
    uses = Uses(read.rows, read.columns, read.flows, read.categories, read.final_demand)
    matrix, row = in_table_order(table, uses), table.primary.items.index(item)

    by_final_users = table.primary.final[row]
    is_listed = np.isin(
        np.arange(len(by_final_users)), list(table.categories.paired(read.categories))
    )
    if len(missing := ((by_final_users != 0) & ~is_listed).nonzero()[0]):
        warn(
            "import-matrix-incomplete",
            f"the matrix of {item} has no column for {table.categories.named(missing)}, whose "
            "purchases then all count as made at home: add one",
        )
    in_matrix = float(row_sums(matrix.flows).sum() + matrix.final.sum())
    in_row = float(table.primary.amounts[row].sum() + by_final_users.sum())
    # A matrix of zeros says that the row holds none of the table's products.
    if in_matrix and not _LEAST * abs(in_row) <= abs(in_matrix) <= _MOST * abs(in_row):
        warn(
            "import-matrix-differs",
            f"the matrix of {item} adds up to {figure(in_matrix)}, and that row to "
            f"{figure(in_row)}: check that it holds imports alone, in the table's year and unit",
        )
    return with_imports(table, item, matrix)
