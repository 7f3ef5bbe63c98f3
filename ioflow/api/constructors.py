"""Getting a table: from files, from frames, or from pymrio."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from ioflow.api.folders import PathLike
from ioflow.api.table import Table, public_table

if TYPE_CHECKING:
    import pandas as pd

Figures: TypeAlias = "pd.DataFrame | pd.Series"


def load_table(path: PathLike) -> Table:
    """A table folder, a table.yaml, a data file, or a table's name in this project."""
    from ioflow.api.pymrio import with_levels_of_folder
    from ioflow.pipeline.in_memory import table_from_files

    return public_table(with_levels_of_folder(table_from_files(os.fspath(path))))


def make_table(
    flows: "pd.DataFrame",
    final_demand: "Figures | None" = None,
    primary_inputs: "Figures | None" = None,
    *,
    output: "Figures | None" = None,
    satellites: "Mapping[str, Figures | Mapping[str, Any]] | None" = None,
    own_amounts: "Mapping[str, Figures] | None" = None,
    supply: "pd.DataFrame | None" = None,
    names: "pd.Series | Mapping[Any, str] | None" = None,
    unit: str | None = None,
    value_added: str | Sequence[str] | None = None,
    roles: Mapping[str, str | Sequence[str]] | None = None,
    wages: str | Sequence[str] | None = None,
    households: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
    kind: Literal["monetary", "physical", "supply-use"] | None = None,
    values: Literal["flows", "coefficients"] | None = None,
    title: str | None = None,
    source: str | None = None,
    year: int | None = None,
    **keys: Any,
) -> Table:
    """A table from frames, with the checks that one from files gets. The frames are copied.

    They are matched by label, in the order of the rows of `flows`. With regions, a label has two
    levels: region and sector, or region and category.

    Args:
        flows: What each column buys of each row. With `supply`, the use table.
        final_demand: Sectors by categories. Default: the rest of output.
        primary_inputs: Items by sectors. A column named as a final demand category holds what
            those users pay themselves, such as households' imports. Default: the rest of output.
        output: Each sector's. Default: the sums of the rows.
        satellites: For each account, a series, or a frame of items by sectors, which may have
            columns for categories too. To give a manifest's options, put it under `amounts`:
            `{"jobs": {"amounts": jobs, "unit": "FTE"}}`.
        own_amounts: Items by categories, for `primary_input` or a satellite, as a `Table` has them.
        supply: Products by industries, which makes it a supply-use table.
        names: A name for each sector's code.
        unit: That of the flows, such as `USD million`.
        value_added: The primary inputs that make up value added. Default: all.
        roles: Which lines are what, as in `{"exports": ["EU", "World"]}`. Default: by their words.
        wages: Short for `wages` in `roles`.
        households: As in `{"income": "Wages", "spending": "Households", "total_income": 900}`.
        kind: `physical` for a table in tonnes and hours.
        values: `coefficients` if flows and primary inputs are per unit of output.
        title: What the table is.
        source: Who published it.
        year: The year of its prices.
        **keys: The other keys of a table.yaml, but a layout's: `valuation`, `unusual`,
            `rounding`, `units`, `prices`, `currency`, `exclude`, `steps` and
            `import_matrices`. A frame may stand wherever these name a file.

    Raises:
        IoflowError: For a missing or repeated label, a NaN, or text among the numbers.
    """
    from ioflow.api.frame_blocks import Frames
    from ioflow.api.from_frames import table_from_frames

    frames = Frames(
        flows=flows,
        final_demand=final_demand,
        primary_inputs=primary_inputs,
        output=output,
        supply=supply,
        names=names,
        satellites={} if satellites is None else satellites,
        own_amounts={} if own_amounts is None else own_amounts,
    )
    keys |= {"unit": unit, "value_added": value_added, "wages": wages, "households": households}
    keys |= {"roles": roles}
    keys |= {"kind": kind, "values": values, "title": title, "source": source, "year": year}
    return public_table(table_from_frames(frames, keys), like=flows)


def from_pymrio(system: Any, **keys: Any) -> Table:
    """A table from a `pymrio.IOSystem`, which is copied and left as it is.

    It needs `Z` or `A`. The rows of `factor_inputs` that are money become the primary inputs,
    other extensions satellites, and their `F_Y` own amounts. `keys` are those of `make_table`
    that describe a table, such as `value_added` and `households`.
    """
    from ioflow.api.pymrio import table_from_system

    return public_table(
        table_from_system(system, keys), like=system.A if system.Z is None else system.Z
    )
