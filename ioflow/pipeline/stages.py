"""What each stage computes, from its spec and the values of its inputs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ioflow.analyses.analysis import AnalysisInput
from ioflow.analyses.registry import ANALYSES
from ioflow.analyses.run import prepare_analysis, run_analysis
from ioflow.config.models import ModelEntry
from ioflow.config.scenario import Scenario
from ioflow.config.shocks import ShockEntry
from ioflow.errors import InputError, Problems, located
from ioflow.models import batch_solve
from ioflow.models.apply_shocks import apply_shocks, apply_structural_shocks, bind_shocks
from ioflow.models.demand_parts import DemandParts
from ioflow.models.economy import Economy
from ioflow.models.households import close_households
from ioflow.models.model import Model
from ioflow.models.price_year import PriceYear
from ioflow.models.registry import model_named
from ioflow.models.shock import Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import Solution
from ioflow.models.study import (
    SolvedPeriod,
    StudyAccounts,
    model_files,
    sum_over_periods,
    summed_changes,
    total_changes,
)
from ioflow.models.tax_revenue import tax_account, tax_columns
from ioflow.models.technique import Technique
from ioflow.notes import few_of_each_kind
from ioflow.pipeline.plan import AnalysisSpec, ShocksSpec, SolveSpec, Study
from ioflow.readers.build import build_table
from ioflow.readers.from_manifest import household_groups, with_tax_rates
from ioflow.results.additionality import GrossToNet, additionality_columns
from ioflow.results.breakdown import breakdown_columns
from ioflow.results.chosen_items import (
    check_analysis_size,
    check_result_size,
    detailed_items,
    incomplete_accounts,
    reported_items,
)
from ioflow.results.columns import results_columns, totals_columns, with_scenario_columns
from ioflow.results.facts import result_facts
from ioflow.results.provenance import Facts
from ioflow.results.revaluation import revalued
from ioflow.sidefiles.ledger_codes import in_table_codes
from ioflow.sidefiles.opened_file import OpenedFile
from ioflow.table.new_sectors import add_empty_sectors, new_sector_key
from ioflow.table.plausibility import warn_if_implausible, warn_if_not_domestic_or_basic
from ioflow.table.result_columns import Columns
from ioflow.table.table import Table
from ioflow.words import fold_label


def model_of(entry: ModelEntry) -> Model:
    return model_named(entry.type, entry.driver).with_options(entry.options)


def new_sectors(entries: Sequence[ShockEntry], table: Table) -> Table:
    problems, places, spelled = Problems(), [], dict[str, str]()
    for entry in entries:
        assert entry.sector
        with problems.catch(entry.place()):
            name = spelled.setdefault(fold_label(entry.sector[0]), entry.sector[0])
            places.append(new_sector_key(table, name, entry.region))
    problems.raise_any()
    return add_empty_sectors(table, list(dict.fromkeys(places)))


def coefficients(technology: str, table: Table) -> Technique:
    return Technique.of(table, technology)


def model(entry: ModelEntry, technique: Technique) -> Economy:
    table, chosen_model = technique.table, model_of(entry)
    with located(entry.place()):
        chosen_model.check(table, **chosen_model.options)
        if entry.technology and table.supply is None:
            message = "`technology` is for a supply-use table, and this one is symmetric"
            raise InputError(message, "Leave it out.")
        if accounts := chosen_model.endogenous_accounts:
            warn_if_implausible(table)
            return Economy(technique, endogenous=accounts(table.sam, **chosen_model.options))
        warn_if_not_domestic_or_basic(table, chosen_model.is_demand_driven)
        warn_if_implausible(table)
        if not chosen_model.closed:
            return Economy(technique)
        written = entry.household_groups
        groups = table.households if written is None else household_groups(written)
        return Economy(technique, close_households(table, groups))


@few_of_each_kind()
def technology(spec: ShocksSpec, economy: Economy, *files: OpenedFile) -> Economy:
    bound, _ = _bound_shocks(spec, economy, files)
    return apply_structural_shocks(economy, model_of(spec.model), bound)


@few_of_each_kind()
def shocks(spec: ShocksSpec, economy: Economy, *files: OpenedFile) -> ShockedEconomy:
    bound, prices = _bound_shocks(spec, economy, files)
    return replace(apply_shocks(economy, model_of(spec.model), bound), price_year=prices)


def _bound_shocks(
    spec: ShocksSpec, economy: Economy, files: Sequence[OpenedFile]
) -> tuple[list[Shock], PriceYear]:
    """Bind shocks to the table's positions and its money. `files` are the spec's, in order."""
    opened, deflator = dict(zip(spec.files, files, strict=True)), spec.prices.deflator
    with located(deflator.place() if deflator else None):
        prices = PriceYear.of(economy.table, spec.prices, opened[deflator] if deflator else None)
    model = model_of(spec.model)
    entries = in_table_codes(spec.entries, economy.table, opened)
    return bind_shocks(entries, economy, model, spec.table, opened, prices), prices


def set_up_solve(spec: SolveSpec, shocked: ShockedEconomy) -> batch_solve.ModelProblem:
    problem_of = batch_solve.set_up_no_change if spec.no_change else batch_solve.set_up
    return problem_of(model_of(spec.model), shocked)


def effects(_: None, pending: batch_solve.PendingSolution) -> Solution:
    return batch_solve.checked_solution(pending)


def solved_periods(study: Study, solutions: Sequence[Solution]) -> list[SolvedPeriod]:
    left = iter(solutions)
    return [
        SolvedPeriod(
            period.years, period.parts, [next(left) for _ in period.shocks], period.demand_parts
        )
        for period in study.periods
    ]


def satellites(study: Study, *solutions: Solution) -> StudyAccounts:
    table = solutions[0].shocked.table
    reported, detail = reported_items(study.scenario, table), detailed_items(study.scenario, table)
    if solutions[0].output is not None:
        check_result_size(detail, table)
    periods = solved_periods(study, solutions)
    return sum_over_periods(
        periods,
        lambda solution: solution.satellites(reported, detail),
        lambda parts: parts.satellites(reported),
    )


def additionality(study: Study, *solutions: Solution) -> GrossToNet:
    """`solutions` are each period's with no deduction, then with one more at a time."""
    years = [len(period.years) for period in study.periods]
    reported = reported_items(study.scenario, solutions[0].shocked.table)
    steps = [solutions[k : k + len(years)] for k in range(0, len(solutions), len(years))]
    spent = sum(
        n * gross.shocked.spending["stated"] for n, gross in zip(years, steps[0], strict=True)
    )
    changes = [total_changes(step, years, reported) for step in steps]
    taxed = with_scenario_taxes(study.scenario, solutions[-1].shocked.table)
    taxes = []
    if model_of(study.scenario.model).gives_quantities:
        taxes = [summed_changes([tax_account(s, taxed) for s in step], years) for step in steps]
    return GrossToNet(changes, taxes, spent)


def _analysis_input(
    spec: AnalysisSpec, economy: Economy, inputs: Sequence[Economy | Solution]
) -> tuple[AnalysisInput, dict[str, Any]]:
    """What an analysis is of, and its options."""
    scenario = spec.study.scenario
    others = [value for value in inputs if isinstance(value, Economy)]
    solutions = [value for value in inputs if isinstance(value, Solution)]
    subject = AnalysisInput(
        economy=economy,
        model=model_of(scenario.model),
        satellites=reported_items(scenario, economy.table),
        fixes=scenario.fixes,
        periods=solved_periods(spec.study, solutions) if solutions else (),
    )
    return subject, dict(spec.options) | dict(zip(spec.options.tables, others, strict=True))


def check_analysis(spec: AnalysisSpec, economy: Economy, *others: Economy) -> None:
    subject, options = _analysis_input(spec, economy, others)
    with located(spec.study.scenario.place("analyses", spec.name)):
        prepare_analysis(spec.name, subject, options)


def analysis(spec: AnalysisSpec, economy: Economy, *inputs: Economy | Solution) -> Columns:
    subject, options = _analysis_input(spec, economy, inputs)
    with located(spec.study.scenario.place("analyses", spec.name)):
        return run_analysis(spec.name, subject, options)


def with_scenario_taxes(scenario: Scenario, table: Table) -> Table:
    """The table with the scenario's `tax_rates`, which only a model of quantities reports."""
    if scenario.tax_rates and not model_of(scenario.model).gives_quantities:
        raise InputError(
            f"`tax_rates` follow quantities, which the {scenario.model.type} model does not give",
            "Leave them out, or use the open model. For a tax that moves prices, give the price "
            "model a shock with `target: tax`.",
            scenario.place("tax_rates"),
        )
    return with_tax_rates(table, scenario.tax_rates)


@dataclass(frozen=True, eq=False)
class Results:
    files: dict[str, Columns]
    facts: Facts


def results(
    study: Study, satellites: StudyAccounts, *inputs: Columns | Solution | GrossToNet
) -> Results:
    named, scenario = study.named, study.scenario
    periods = solved_periods(study, [value for value in inputs if isinstance(value, Solution)])
    table = periods[-1].whole.shocked.table
    built_in = sum_over_periods(periods, lambda solution: solution.accounts, DemandParts.built_in)
    accounts = [*built_in.accounts, *satellites.accounts]
    swept = {"results": results_columns(accounts), "totals": totals_columns(accounts)}
    swept |= model_files(model_of(scenario.model), periods)
    taxed = with_scenario_taxes(scenario, table)
    taxes = StudyAccounts([], {})
    if model_of(scenario.model).gives_quantities:
        taxes = sum_over_periods(
            periods, lambda solution: tax_account(solution, taxed), lambda parts: parts.taxes(taxed)
        )
    if taxes.accounts:
        swept["taxes"] = tax_columns(taxes.accounts, taxed)
    files = {
        name: with_scenario_columns(c, named.name, named.parameters) for name, c in swept.items()
    }
    if built_in.breakdown:
        discount = scenario.discount.factor if scenario.discount else None
        breakdown = breakdown_columns(table, built_in, satellites, scenario.parts, discount)
        files["breakdown"] = with_scenario_columns(breakdown, named.name, {})
        if taxes.accounts:
            nothing = StudyAccounts([], {key: {} for key in taxes.breakdown})
            breakdown = breakdown_columns(table, taxes, nothing, scenario.parts, discount)
            files["tax_breakdown"] = with_scenario_columns(breakdown, named.name, {})
    gross = next((value for value in inputs if isinstance(value, GrossToNet)), None)
    if gross:
        files["additionality"] = with_scenario_columns(
            additionality_columns(gross.changes), named.name, {}
        )
        if taxes.accounts:
            columns = additionality_columns(gross.taxes)
            files["tax_additionality"] = with_scenario_columns(columns, named.name, {})
    analyses = [value for value in inputs if not isinstance(value, Solution | GrossToNet)]
    for name, columns in zip(scenario.analyses.chosen(), analyses, strict=True):
        files[name] = with_scenario_columns(columns, named.name, {})
        check_analysis_size(name, columns)
    if (factor := periods[-1].whole.shocked.price_year.factor) != 1:
        files = dict(_in_price_year(files, table, model_of(scenario.model), factor))
    return Results(
        files, result_facts(scenario, periods, incomplete_accounts(scenario, table), gross)
    )


def _in_price_year(
    files: dict[str, Columns], table: Table, model: Model, factor: float
) -> Iterator[tuple[str, Columns]]:
    for name, columns in files.items():
        money, per_unit_of_money = model.money.get(name, ()), tuple[str, ...]()
        if analysis := ANALYSES.get(name):
            money, per_unit_of_money = analysis.money(model), analysis.per_unit_of_money
        yield name, revalued(columns, table, factor, money, per_unit_of_money)


@dataclass(frozen=True)
class Batched:
    """A stage that sets up each node alone, and then finishes many of them at once."""

    set_up: Callable[..., Any]
    batches: Callable[[Sequence[Any]], list[list[int]]]  # the positions of those that go together
    finish: Callable[[Sequence[Any]], Sequence[Any]]


STAGES: dict[str, Callable[..., Any] | Batched] = {
    "table": build_table,
    "file": OpenedFile.read_now,
    "new sectors": new_sectors,
    "coefficients": coefficients,
    "model": model,
    "technology": technology,
    "shocks": shocks,
    "solve": Batched(set_up_solve, batch_solve.batches, batch_solve.solve_batch),
    "effects": effects,
    "satellites": satellites,
    "additionality": additionality,
    "analysis": analysis,
    "results": results,
}
