"""A table as pandas frames."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ioflow.api.python_warnings import give_warnings
from ioflow.errors import InputError, IoflowError

if TYPE_CHECKING:
    import pandas as pd

    from ioflow.api.to_frames import Snapshot
    from ioflow.pipeline.in_memory import LoadedTable, ScenarioSolver


@dataclass(eq=False, repr=False)
class Table:
    """A table after its steps, labelled by sector, or by region and sector.

    It comes from `load_table`, `make_table` or `from_pymrio`, and remembers its factorisation.
    Its frames may be edited: the next `solve` checks them again and uses them. `output` stays as
    it is unless it is edited too, and a gap that an edit leaves is `Unallocated`, with a warning.

    Attributes:
        kind: `monetary`, `physical`, `supply-use`, or `sam`, whose production accounts these are.
        flows: What each column buys of each row. In a supply-use table, the use table.
        final_demand: Sectors by categories.
        primary_inputs: Items by sectors.
        output: Each sector's. NaN in a table of coefficients with no final demand.
        supply: Products by industries, in a supply-use table.
        satellites: For each account, items by sectors.
        names: Each row's name.
        units: Each row's unit.
        own_amounts: What final users pay or emit themselves: items by categories, for
            `primary_input` and for each satellite.
    """

    kind: str
    flows: "pd.DataFrame"
    final_demand: "pd.DataFrame"
    primary_inputs: "pd.DataFrame"
    output: "pd.Series"
    supply: "pd.DataFrame | None"
    satellites: "dict[str, pd.DataFrame]"
    names: "pd.Series"
    units: "pd.Series"
    own_amounts: "dict[str, pd.DataFrame]" = field(default_factory=dict)
    _snapshot: "Snapshot | None" = None

    @property
    def coefficients(self) -> "pd.DataFrame":
        """A, worked out from the frames as they are now. To change it, edit `flows`.

        In a supply-use table it is products by products, under industry technology.
        """
        from ioflow.api.matrices import coefficients_of

        return coefficients_of(solver_for(self).loaded.table)

    @property
    def inverse(self) -> "pd.DataFrame":
        """L = (I - A)⁻¹. It is worked out each time, so keep that of a large table."""
        from ioflow.api.matrices import inverse_of

        return inverse_of(solver_for(self).loaded.table)

    def derive(self, *steps: str | Mapping[str, Any] | list[Any]) -> "Table":
        """A new table, after these steps of a table.yaml. This one stays as it is.

        A frame, series or mapping may stand for a file, as in `{"aggregate": {"Coal": "Mining"}}`.
        """
        from ioflow.api.from_frames import table_from_steps

        parent = solver_for(self).loaded
        listed = [each for step in steps for each in (step if isinstance(step, list) else [step])]
        return public_table(table_from_steps(parent, listed), self.flows, parent.notes.texts)

    def to_pymrio(self) -> Any:
        """A `pymrio.IOSystem` with copies of these figures, ready for its `calc_all()`.

        The primary inputs are the extension `factor_inputs`, each satellite is one too, and own
        amounts are their `F_Y`. A table without regions gets the region `economy`.
        """
        from ioflow.api.pymrio import system_of

        return system_of(solver_for(self).loaded)

    def __repr__(self) -> str:
        return f"<ioflow.Table: {self.kind}, {self.flows.shape[0]} by {self.flows.shape[1]}>"

    def _repr_html_(self) -> str:
        from ioflow.api.notebook import refusal_html, table_html

        try:
            loaded = solver_for(self).loaded
        except IoflowError as error:
            return refusal_html(error)
        return table_html(loaded)


def public_table(
    loaded: "LoadedTable", like: "pd.DataFrame | None" = None, inherited: Collection[str] = ()
) -> Table:
    """Give a table its frames, and raise its warnings, but for those that it `inherited`."""
    from ioflow.api.to_frames import Snapshot, frames_of

    give_warnings(loaded.notes, loaded.accepted, inherited, depth=2)
    frames = frames_of(loaded.table, like)
    return Table(**frames, _snapshot=Snapshot.of(loaded, frames))


def solver_for(table: Table) -> "ScenarioSolver":
    """The solver for what the frames hold now: the same one, unless they were edited."""
    if table._snapshot is None:
        raise InputError("this Table was not checked", "Make it with `ioflow.make_table`.")
    frames = {name: value for name, value in vars(table).items() if name != "_snapshot"}
    table._snapshot = table._snapshot.updated(frames)
    return table._snapshot.solver
