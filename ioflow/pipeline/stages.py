"""What each stage computes, from its spec and the values of its inputs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ioflow.analyses.registry import ANALYSES
from ioflow.analyses.subject import Subject, Work
from ioflow.config.family import Member
from ioflow.config.models import ModelEntry
from ioflow.config.scenario import Scenario
from ioflow.errors import InputError, located
from ioflow.models import solving
from ioflow.models.case import Case
from ioflow.models.economy import Economy
from ioflow.models.households import close
from ioflow.models.ledger import Ledger
from ioflow.models.model import Model
from ioflow.models.registry import model_named
from ioflow.models.shock import Shock
from ioflow.models.shocking import bound, pushed, restructured
from ioflow.models.solution import Posed, Solution
from ioflow.models.targets.stated import StatedShock
from ioflow.models.technique import Technique
from ioflow.pipeline import choosing
from ioflow.pipeline.planning import AnalysisSpec, ShocksSpec, SolveSpec
from ioflow.pipeline.tables import build
from ioflow.readers.tables import groups
from ioflow.results.provenance import Record
from ioflow.results.tables import labelled, results_columns, totals_columns
from ioflow.sidefiles.opened import OpenedFile
from ioflow.solver.matrices import Array
from ioflow.table.columns import Columns
from ioflow.table.plausibility import warn_if_implausible, warn_if_not_domestic_or_basic
from ioflow.table.side_file import SideFile
from ioflow.table.table import Table


def model_of(entry: ModelEntry) -> Model:
    return model_named(entry.type, entry.driver)


def coefficients(technology: str, table: Table) -> Technique:
    return Technique.of(table, technology)


def model(entry: ModelEntry, technique: Technique) -> Economy:
    table, chosen_model = technique.table, model_of(entry)
    with located(entry.place()):
        chosen_model.check(table)
        if entry.technology and table.supply is None:
            message = "`technology` is for a supply-use table, and this one is symmetric"
            raise InputError(message, "Leave it out.")
        warn_if_not_domestic_or_basic(table, chosen_model.in_quantities)
        warn_if_implausible(table)
        if not chosen_model.closed:
            return Economy(technique)
        own = table.households if entry.households is None else groups(entry.households)
        return Economy(technique, close(table, own))


def technology(spec: ShocksSpec, economy: Economy, *files: SideFile) -> Economy:
    return restructured(economy, model_of(spec.model), _bound(spec, economy, files))


def shocks(spec: ShocksSpec, economy: Economy, *files: SideFile) -> Case:
    return pushed(economy, model_of(spec.model), _bound(spec, economy, files))


def _bound(spec: ShocksSpec, economy: Economy, files: Sequence[SideFile]) -> list[Shock]:
    """`files` are those that the shocks name, in their order."""
    opened = dict(zip(map(id, spec.files), files, strict=True))
    stated = [
        StatedShock(
            number=number,
            target=entry.target,
            operation=entry.operation,
            amount=entry.amount,
            is_rate=entry.allows.is_rate,
            keys={key: opened.get(id(value), value) for key, value in entry.written().items()},
            place=entry.place,
            economy=economy,
            model=model_of(spec.model),
            table_name=spec.table,
        )
        for number, entry in spec.entries
    ]
    return bound(stated)


def posed(spec: SolveSpec, case: Case) -> Posed:
    """The first half of `solve`. The evaluator does the rest for many scenarios at once."""
    pose = solving.at_rest if spec.at_rest else solving.pose
    return pose(model_of(spec.model), case)


def effects(_: None, solved: tuple[Posed, Array]) -> Solution:
    return solving.read(*solved)


def satellites(scenario: Scenario, solution: Solution) -> list[Ledger]:
    table = solution.case.economy.table
    detail = choosing.detail(scenario, table)
    if solution.output is not None:
        choosing.weigh(detail, table)
    return solution.satellites(choosing.reported(scenario, table), detail)


def prepared(
    spec: AnalysisSpec, economy: Economy, others: Sequence[Economy], solution: Solution | None
) -> Work:
    """An analysis with its options checked, and its work still to do."""
    scenario = spec.scenario
    options = dict(spec.options) | dict(zip(spec.options.tables, others, strict=True))
    subject = Subject(
        economy=economy,
        model=model_of(scenario.model),
        satellites=choosing.reported(scenario, economy.table),
        fixes=scenario.fixes,
        solution=solution,
    )
    with located(scenario.place("analyses", spec.name)):
        return ANALYSES[spec.name].prepare(subject, **options)


def analysis(spec: AnalysisSpec, economy: Economy, *inputs: Economy | Solution) -> Columns:
    others = [value for value in inputs if isinstance(value, Economy)]
    solution = next((value for value in inputs if isinstance(value, Solution)), None)
    return prepared(spec, economy, others, solution)()


@dataclass(frozen=True, eq=False)
class Results:
    files: dict[str, Columns]
    facts: Record  # what a reader of the folder cannot tell from its figures


def results(
    member: Member, solution: Solution, accounts: list[Ledger], *analyses: Columns
) -> Results:
    ledgers, table = [*solution.ledgers, *accounts], solution.case.economy.table
    files = {
        "results": labelled(results_columns(ledgers), member.name, member.parameters),
        "totals": labelled(totals_columns(ledgers), member.name, member.parameters),
    }
    for name, columns in zip(member.scenario.analyses.chosen(), analyses, strict=True):
        files[name] = labelled(columns, member.name, {})
        choosing.weigh_analysis(name, columns)
    in_part = choosing.in_part(member.scenario, table)
    about = {
        "unit": table.unit,
        "value_added": list(table.value_added),
        "wages": list(table.wages),
        "splits": {name: a.splits for name, a in table.satellites.items() if a.splits},
        "additive": [
            name for name, a in table.satellites.items() if a.additive and name not in in_part
        ],
        "in_part": in_part,
    }
    spending = solution.case.spending
    facts: Record = {"accounts": about}
    facts["spending"] = (spending and spending | {"unit": table.unit}) or None
    if any(ledger.account == "price" for ledger in ledgers):  # for the price of a group
        facts["price_weights"] = table.product_output.tolist() if table.has_base else None
    return Results(files, facts)


STAGES: dict[str, Callable[..., Any]] = {
    "table": build,
    "file": OpenedFile.read_now,
    "coefficients": coefficients,
    "model": model,
    "technology": technology,
    "shocks": shocks,
    "effects": effects,
    "satellites": satellites,
    "analysis": analysis,
    "results": results,
}
