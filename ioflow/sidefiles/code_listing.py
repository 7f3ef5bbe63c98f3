"""What a satellite's codes became, for `inspect --concordance`."""

from dataclasses import dataclass

from ioflow.config.satellites import Satellite
from ioflow.sidefiles.figures_file import read_portions
from ioflow.sidefiles.portions import Sharing
from ioflow.sidefiles.selection import read_cells
from ioflow.table.table import Table


@dataclass(frozen=True)
class CodeLine:
    code: str
    sector: str | None  # None if the code was left out
    share: float  # of the code's figure, or of what a group has beyond its members
    amount: float  # of all its items together, in the file's own unit


def code_lines(table: Table, entry: Satellite) -> list[CodeLine]:
    """A line for each code and sector, in the order of the file."""
    sharing, lines = Sharing(table, entry), []
    for portion in read_portions(read_cells(entry), table, entry)[0]:
        amount = float(portion.values.sum())
        shares = {sharing.users.labels[j]: share for j, share in sharing.shares(portion).items()}
        if portion.code and not shares:
            lines.append(CodeLine(portion.code, None, 1.0, amount))
        elif portion.code:
            lines += [
                CodeLine(portion.code, k, share, share * amount) for k, share in shares.items()
            ]
    return lines
