"""The lines of a side file that `where` keeps, and the columns that its keys name."""

from dataclasses import replace

from ioflow.config.fields import FileOptions
from ioflow.config.side_files import ConcordanceFile, ListEntry, SideFileEntry
from ioflow.errors import InputError, Problems
from ioflow.files.numerals import CellKind
from ioflow.grids import data_files
from ioflow.grids.grid import Grid
from ioflow.sidefiles.records import Records
from ioflow.vocabulary.headings import is_heading_of


def read_cells(entry: FileOptions) -> Grid:
    """All of a side file's cells. One that names its columns is a list."""
    names_columns = isinstance(entry, SideFileEntry) and (entry.where or entry.named_columns)
    if names_columns or isinstance(entry, ConcordanceFile):
        return data_files.read_list_file(entry)
    return data_files.read_side_file(entry)


def read_selected(entry: FileOptions) -> Grid:
    return selected_cells(read_cells(entry), entry)


def selected_lines(grid: Grid, entry: SideFileEntry) -> Records:
    """The lines that `where` keeps, once every column that is named has been found."""
    named = {**entry.named_columns, "where": tuple(entry.where)}
    if isinstance(entry, ListEntry) and entry.item:  # such keys then name items, not columns
        named = {key: some for key, some in named.items() if key not in entry.item_columns}
    listing = Records.headed(grid, [heading for some in named.values() for heading in some])
    problems, keys = Problems(), dict[int, str]()
    for key, headings in named.items():
        for heading in headings:
            with problems.catch(entry.place(key)):
                first = keys.setdefault(listing.column(heading), key)
                if key not in (first, "where"):
                    message = f'the column "{heading}" is both `{first}` and `{key}`'
                    raise InputError(message, "Name another for one of them.")
    problems.raise_any()
    if not listing.rows:
        raise InputError(
            "there are no lines under the header", "Check the file.", grid.sheet.place()
        )
    for heading, patterns in entry.where.items():
        with problems.catch(entry.place("where", heading)):
            listing = listing.where(heading, patterns)
    problems.raise_any()
    return listing


def selected_cells(grid: Grid, entry: FileOptions) -> Grid:
    """The grid with the lines that `where` leaves out made blank, so that addresses stay true.

    A column that was chosen by one number, such as a year, goes too: it holds no figures.
    """
    if not isinstance(entry, SideFileEntry) or not entry.where:
        return grid
    lines, kinds = selected_lines(grid, entry), grid.kinds.copy()
    kinds[lines.header + 1 :] = CellKind.BLANK
    kinds[lines.rows] = grid.kinds[lines.rows]
    for heading in entry.where:
        column = lines.column(heading)
        is_one_number = grid.figures[lines.rows, column].all() and len({*lines.texts(column)}) == 1
        if is_one_number and not is_heading_of("scale", heading):
            kinds[:, column] = CellKind.BLANK
    return replace(grid, kinds=kinds, numbers=grid.numbers * kinds.astype(bool))
