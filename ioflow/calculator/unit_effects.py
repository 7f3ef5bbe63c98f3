"""What one unit of final demand for each product does, by the same code as a run."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ioflow.arrays import Array
from ioflow.config.analyses import Analyses
from ioflow.config.scenario_set import NamedScenario, read_scenario_set
from ioflow.config.shocks import FinalDemandEntry
from ioflow.errors import ComputeError, InputError, Place, located
from ioflow.files.hashes import Hasher
from ioflow.models import batch_solve
from ioflow.models.account_change import Line
from ioflow.models.model import Gives
from ioflow.models.price_year import is_money
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.tax_revenue import tax_account
from ioflow.notes import CodedWarning, collect_notes
from ioflow.pipeline.compute import compute_chunk, notes_of
from ioflow.pipeline.evaluator import Evaluator
from ioflow.pipeline.plan import Plan, Planner
from ioflow.pipeline.stages import model_of, with_scenario_taxes
from ioflow.pipeline.write import ResultWriter
from ioflow.results.chosen_items import reported_items
from ioflow.results.description import Describer
from ioflow.results.folders import ResultFolder, open_result
from ioflow.results.run_log import Outcome
from ioflow.results.store import Store
from ioflow.table.table import Table

MOST_SECTORS = 1000


@dataclass(frozen=True, eq=False)
class UnitEffects:
    table: Table
    totals: Mapping[Line, Array]  # products by direct, indirect and induced
    output: Array  # products by the sectors that make more
    sample: ResultFolder  # of one unit of every product: it says what a report would show
    warnings: list[CodedWarning]  # of the table and the model


@contextmanager
def unit_effects(path: Path) -> Iterator[UnitEffects]:
    """Those of a scenario's table, model, satellites, price year and taxes. Its shocks are left."""
    hasher, evaluator = Hasher(), Evaluator()
    planner = Planner(hasher)
    named = _common_to_all_points(path, planner)
    plan = planner.plan(named)
    with located(Place(path)):
        _require_calculable(plan, evaluator.get(plan.table))
        unshocked: ShockedEconomy = evaluator.get(plan.solves[0].inputs[0])
        warnings = notes_of(evaluator, plan).warnings
        with collect_notes():  # one unit may be more than a small sector makes
            totals, output = _effects(plan, unshocked)
            one_of_each = FinalDemandEntry.read(
                {"target": "final_demand", "add": 1, "spread": "each"}
            )
    scenario = named.scenario.model_copy(update={"shocks": (one_of_each,)})
    with TemporaryDirectory() as folder:
        sample_plan = planner.plan(replace(named, scenario=scenario))
        sample = _run(sample_plan, evaluator, hasher, Path(folder))
        yield UnitEffects(unshocked.table, totals, output, sample, warnings)


def _common_to_all_points(path: Path, planner: Planner) -> NamedScenario:
    """The scenario without its shocks. Its cases or sweep must then all be alike."""
    if not path.is_file():
        raise InputError("a calculator is made from one scenario file", "Name one.", Place(path))
    scenarios = read_scenario_set(path)
    left_aside = {"shocks": (), "additionality": None, "discount": None, "detail": None}

    def without_shocks(name: str) -> NamedScenario:
        named = scenarios.scenario(name)
        if named.problems:
            raise InputError.of(named.problems)
        scenario = named.scenario.model_copy(update={**left_aside, "analyses": Analyses.read({})})
        return replace(named, name=scenarios.name, scenario=scenario, parameters={}, cases=())

    first, *others = map(without_shocks, scenarios.names)
    if len({planner.plan(named).results.key for named in (first, *others)}) > 1:
        raise InputError(
            "its cases or points differ in more than their shocks, and a calculator has one model",
            "Write the one that you want in a scenario of its own.",
            Place(path),
        )
    return first


def _require_calculable(plan: Plan, table: Table) -> None:
    model = model_of(plan.scenario.model)
    if Gives.LEONTIEF_SYSTEM not in model.gives:
        raise InputError(
            f"a calculator follows final demand up the supply chain, which this {model.name} "
            "model does not",
            "Use the open or household-closed model, with no `driver`.",
        )
    if (size := max(table.flows.shape)) > MOST_SECTORS:
        raise InputError(
            f"the table has {size:,} sectors, and a calculator takes at most {MOST_SECTORS:,}",
            "Derive a smaller table with the step `aggregate`.",
        )


def _effects(plan: Plan, unshocked: ShockedEconomy) -> tuple[dict[Line, Array], Array]:
    table, model = unshocked.table, model_of(plan.scenario.model)
    taxed, satellites = (
        with_scenario_taxes(plan.scenario, table),
        reported_items(plan.scenario, table),
    )
    units = np.eye(len(table.products))
    problems = [batch_solve.set_up(model, replace(unshocked, demand=unit)) for unit in units]
    totals: dict[Line, list[Array]] = {}
    output = []
    for pending in batch_solve.solve_batch(problems):
        solution = pending()
        accounts = (*solution.accounts, *solution.satellites(satellites, detail={}))
        for account in (*accounts, *tax_account(solution, taxed)):
            for item, unit, _, effects in account.totals():
                totals.setdefault((account.name, item, unit), []).append(effects)
        output.append(solution.account("output").effects[:, 0].sum(axis=0))
    # Money for money is the same in any year's prices. Jobs and tonnes are per that year's money.
    factor = unshocked.price_year.factor
    in_price_year = {
        line: np.array(effects) / (1 if is_money(table, line[0], line[2]) else factor)
        for line, effects in totals.items()
    }
    return in_price_year, np.array(output)


def _run(plan: Plan, evaluator: Evaluator, hasher: Hasher, out: Path) -> ResultFolder:
    store, outcomes = Store(out), list[Outcome]()
    (computed,) = compute_chunk(evaluator, [plan])
    if computed.error:
        raise computed.error
    with store.held(0), closing(ResultWriter(store, Describer(hasher), outcomes.append)) as writer:
        writer.write(plan, computed)
    if outcomes[0].problems:
        raise ComputeError.of(outcomes[0].problems)
    return open_result(out / plan.name)
