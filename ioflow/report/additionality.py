"""From gross to net: the table of steps, and what was allowed for."""

from collections.abc import Iterator

from ioflow.config.additionality import DEDUCTIONS
from ioflow.config.shocks import SHOCK_SCHEMAS, ActivityEntry
from ioflow.report.blocks import Block, Cell
from ioflow.report.headline import Measure, MeasureKind
from ioflow.report.impact import shown_measures
from ioflow.report.shocks import shock_names
from ioflow.results.folders import ResultFolder
from ioflow.words import and_listed, first_few

_MOST_SHOCKS = 8
Percents = tuple[tuple[str, float], ...]


def gross_to_net_table(result: ResultFolder) -> Iterator[Block]:
    """Each headline total before and after `additionality`, with the steps that were given."""
    if "additionality" not in result.files:
        return
    steps = ["gross", *deductions_of(result), "net"]
    rows: list[list[Cell]] = [
        [measure.label, measure.unit, *(changes[step] for step in steps)]
        for measure in shown_measures(result)
        if (changes := _by_step(result, measure))
    ]
    header = ["", "Unit", *map(str.title, steps)]
    yield Block("From gross to net", header, rows, _notes(result), alike="row", estimates=True)


def _by_step(result: ResultFolder, measure: Measure) -> dict[str, float]:
    changes: dict[str, float] = {}
    file = (
        "tax_additionality"
        if measure.kind is MeasureKind.TAXES and measure.account == "taxes"
        else "additionality"
    )
    for row in result.table(file, measure.lines).to_pylist() if file in result.files else ():
        if row["unit"] == measure.yearly_unit:
            changes[row["step"]] = changes.get(row["step"], 0.0) + row["change"]
    return changes


def _shocks_by_percents(result: ResultFolder) -> dict[Percents, list[str]]:
    """The names of the shocks, by what was taken off them."""
    general, found = (
        result.provenance.scenario.get("additionality", {}),
        dict[Percents, list[str]](),
    )
    shocks = result.provenance.shocks
    for name, shock in zip(shock_names(shocks), shocks, strict=True):
        takes_it = "add" in shock and issubclass(SHOCK_SCHEMAS[shock["target"]], ActivityEntry)
        percents = shock.get("additionality", general) if takes_it else {}
        found.setdefault(tuple(percents.items()), []).append(name)
    return found


def deductions_of(result: ResultFolder) -> list[str]:
    """Those of the four that any shock was given."""
    given = {name for percents in _shocks_by_percents(result) for name, _ in percents}
    return [name for name in DEDUCTIONS if name in given]


def _notes(result: ResultFolder) -> list[str]:
    by_percents, sentences = _shocks_by_percents(result), []
    for percents, names in by_percents.items():
        taken = and_listed([f"{percent:g}% for {name}" for name, percent in percents])
        where = f" {first_few(names, _MOST_SHOCKS)}" if len(by_percents) > 1 else ""
        sentences.append(f"Taken off{where}: {taken or 'nothing'}.")
    if any(len(percents) > 1 for percents in by_percents):
        sentences.append("Each is a percent of what those before it leave.")
    return [" ".join([*sentences, "All other results are net."])]


def describe_additionality(result: ResultFolder) -> Iterator[str]:
    """For the method. It gives no percents, so that it holds for every case of a scenario."""
    allowed = deductions_of(result)
    others = [name for name in DEDUCTIONS if name not in allowed]
    yield f"The results are net of {and_listed(allowed)}, at percents that are assumed."
    if "displacement" in allowed:
        yield (
            "Displacement is taken from the project's own sectors, as though the activity that it "
            "displaces were of the same kind."
        )
    unallowed = "".join(f"for {name}, " for name in others)
    yield f"They do not allow {unallowed}{'or ' if others else ''}for how the spending is financed."
