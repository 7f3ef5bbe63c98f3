"""A result's table. It is solved again when it is asked for, so that a loop keeps no solutions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ioflow.api.from_frames import table_checks
from ioflow.errors import InputError, display_path
from ioflow.files.hashes import Hasher
from ioflow.models.revalued_table import revalued_table
from ioflow.models.solution import Solution
from ioflow.models.table_after_shocks import (
    require_table_after_shocks,
    table_after_shocks,
    with_new_incomes,
)
from ioflow.pipeline.in_memory import LoadedTable, ScenarioSolver
from ioflow.pipeline.plan import Plan
from ioflow.pipeline.stages import model_of
from ioflow.readers.from_manifest import household_groups
from ioflow.table.checks import check_output
from ioflow.table.table import Table


@dataclass(frozen=True, eq=False)
class Origin:
    """What a result was solved from."""

    plan: Plan
    inputs: Mapping[Path, str]  # the hashes of the scenario's files
    solver: Callable[[], ScenarioSolver]  # for the table as it was then

    def table_after_shocks(self) -> LoadedTable:
        scenario, solver = self.plan.scenario, self.solver()
        model = model_of(scenario.model)
        require_table_after_shocks(model, solver.loaded.table)
        if scenario.years:
            hint = "Solve one year's shocks, with no years."
            raise InputError("a result with years has no one table", hint)
        for path, sha256 in self.inputs.items():
            if not path.exists() or Hasher().input(path) != sha256:
                raise changed_since(display_path(path))
        solution, keys = solver.solution(self.plan), {}
        with table_checks() as notes:
            table = table_after_shocks(solution, model, scenario.model.technology)
            table = self._with_incomes(table, solution)
            if (year := scenario.price_year) and not table.physical:
                table = revalued_table(table, year, solution.shocked.price_year.factor)
                keys["year"] = year
            check_output(table)
        return solver.loaded.derived(table, "after shocks", notes, keys)

    def _with_incomes(self, table: Table, solution: Solution) -> Table:
        if not solution.shocked.economy.closure:
            return table
        if (written := self.plan.scenario.model.household_groups) is None:
            return replace(table, households=with_new_incomes(table, table.households, solution))
        groups = tuple(household_groups(written))
        if with_new_incomes(table, groups, solution) != groups:
            raise InputError(
                "the shocks move `total_income`, and that of the model's `households` would not",
                "Give `households` to the table, and leave them out of `model`.",
            )
        return table


def changed_since(what: str) -> InputError:
    message = f"{what} has changed since this result was solved"
    return InputError(message, "Solve again, and ask for the result's `table` before any edit.")
