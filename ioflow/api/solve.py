"""One scenario, in memory."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ioflow.api.folders import PathLike
from ioflow.api.python_warnings import give_warnings
from ioflow.api.result import Result
from ioflow.api.table import Table, solver_for
from ioflow.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from ioflow.pipeline.in_memory import LoadedTable, ScenarioSolver

Keys: TypeAlias = Mapping[str, Any]
_COPIED_UP_TO = 250_000  # cells


def solve(
    table: Table | PathLike,
    shocks: "Keys | Iterable[Keys] | pd.DataFrame | None" = None,
    *,
    model: str | Keys | None = None,
    satellites: str | Iterable[str | Keys] | Keys | None = None,
    analyses: str | Iterable[str | Keys] | Keys | None = None,
    name: str | None = None,
    description: str | None = None,
    **keys: Any,
) -> Result:
    """Solve a scenario, with the engine and the checks of `ioflow run`. Nothing is written.

    The arguments are the keys of a scenario file. Paths in them start from the working folder.
    A frame, series or mapping may stand wherever one of them names a file.

    Args:
        table: A `Table`, which keeps its factorisation for the next call. Or a table's name or
            path, which is read again each time.
        shocks: As in `[{"target": "final_demand", "sector": "Mining", "add": 10}]`. Each has
            one of `add`, `percent` and `set`: a number, or a mapping or series by sector.
            Or a frame, with the columns of a sheet of shocks.
        model: A name (default `open`), or a mapping with `type` and options.
        satellites: The accounts to report. Default: all.
        analyses: Names, or `{name: {options}}`, such as `["multipliers"]`. An option that names
            a table takes a `Table` too.
        name: What the `scenario` column holds. Default: the folder that it is saved to.
        description: The question that it answers, for reports.
        **keys: A scenario's other keys, such as `discount`, `detail` and `extends`.

    Raises:
        IoflowError: For bad input, or an economy that is not productive.
    """
    from ioflow.api.result_table import Origin
    from ioflow.api.solved_scenario import SolvedScenario
    from ioflow.config.python_values import document_of, given_cells_in
    from ioflow.files.hashes import Hasher

    solver, hasher, folder = _solver(table), Hasher(), Path.cwd()
    others: list[LoadedTable] = []
    keys |= {"shocks": shocks, "model": model, "satellites": satellites}
    keys |= {"analyses": _with_tables_named(analyses, others), "description": description}
    body = document_of(keys, folder, "solve")
    data = list(dict.fromkeys(map(str, given_cells_in(body))))
    plan, computed = solver.solve(body, "scenario" if name is None else str(name), hasher, others)
    warned = table._snapshot.warned if isinstance(table, Table) and table._snapshot else set()
    give_warnings(computed.notes, solver.loaded.accepted, warned)
    warned |= solver.warnings_of_table(plan)
    solved = SolvedScenario.of(plan, computed, (solver.loaded, *others), hasher, folder, data)
    inputs = {path: hasher.input(path) for path in plan.files}
    return Result(
        solved, Origin(plan, inputs, _solver_for_later(table, solver)), is_named=name is not None
    )


def _solver(table: Any) -> "ScenarioSolver":
    from ioflow.pipeline.in_memory import ScenarioSolver, table_from_files

    if isinstance(table, Table):
        return solver_for(table)
    if isinstance(table, str | os.PathLike):
        return ScenarioSolver(table_from_files(os.fspath(table)))
    hint = "Make one with `ioflow.make_table` or `ioflow.from_pymrio`, or give a table's name."
    raise InputError(f"a {type(table).__name__} is not a table", hint)


def _solver_for_later(table: Any, solver: "ScenarioSolver") -> "Callable[[], ScenarioSolver]":
    """How to get the table back as it is now. A large one is not copied, and must not change."""
    from ioflow.pipeline.in_memory import ScenarioSolver

    loaded = solver.loaded
    items = sum(len(account.items) for account in loaded.table.satellites.values())
    if (len(loaded.table.products) + items) * len(loaded.table.sectors) <= _COPIED_UP_TO:
        return partial(ScenarioSolver, solver.detached)
    if not isinstance(table, Table) and loaded.files:
        table = loaded.files.path
    return partial(_unchanged_solver, table, loaded.sha256)


def _unchanged_solver(table: Any, sha256: str) -> "ScenarioSolver":
    from ioflow.api.result_table import changed_since

    if (solver := _solver(table)).loaded.sha256 != sha256:
        raise changed_since("the table")
    return solver


def _with_tables_named(value: Any, found: "list[LoadedTable]") -> Any:
    """Replace each `Table` among the options by its location, and add it to `found`."""
    if isinstance(value, Table):
        found.append(_solver(value).loaded)
        return found[-1].location
    if isinstance(value, Mapping):
        return {key: _with_tables_named(part, found) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_with_tables_named(part, found) for part in value]
    return value
