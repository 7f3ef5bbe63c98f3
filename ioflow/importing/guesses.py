"""Each thing that `import` guessed, with its grounds: for the manifest and the review page."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ioflow.config.manifest_text import written
from ioflow.importing.evidence.verdict import WeighedReading
from ioflow.importing.panels.titles import Quoted
from ioflow.importing.printed_satellites import PrintedSatellite
from ioflow.importing.proposals.proposal import one_or_list
from ioflow.importing.reading import Reading, household_group, without_empty_keys
from ioflow.importing.request import Request
from ioflow.importing.roles import roles_key
from ioflow.vocabulary.meanings import LineKind
from ioflow.words import listed


@dataclass(frozen=True)
class Guess:
    topic: str
    grounds: str
    keys: dict[str, Any] = field(default_factory=dict)
    example: dict[str, Any] = field(default_factory=dict)  # keys that are left to the user
    left_out: bool = False


def guesses(chosen: WeighedReading, request: Request) -> Iterator[Guess]:
    reading = chosen.reading
    asked = Quoted(str(request.year), "--year") if request.year else None
    yield quoted_guess("year", reading.titles.year or asked, "2020")
    if not reading.proposal.coefficients:
        yield quoted_guess("unit", reading.titles.unit, "EUR million")
    yield quoted_guess("valuation", reading.valuation, "basic")
    keys = without_empty_keys(request.reading | reading.proposal.keys())
    yield Guess("layout", " ".join(layout_notes(chosen)), _by_file_name(keys))
    yield from _accounts(reading)
    yield _households(chosen)
    if chosen.published and chosen.published.by_industry and chosen.is_domestic:
        grounds = (
            "The workbook's own results are industry by industry, and this step gives them. "
            "Delete it to shock products instead."
        )
        yield Guess("form", grounds, {"steps": [{"symmetric": "D"}]})
    yield from _imports(reading)


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def layout_notes(chosen: WeighedReading) -> Iterator[str]:
    proposal = chosen.reading.proposal
    yield from (sentence(found.text) for found in sorted(chosen.evidence, key=lambda e: -e.weight))
    kept = proposal.inputs.kept | proposal.demand.kept
    if negative := [line.name for line, sign in kept.items() if sign < 0]:
        yield f"Subtracted, because only then does the table balance: {listed(negative)}."
    if beyond := [line.name for line in proposal.demand.deducted]:
        yield f"Taken off each product's uses, to leave its output: {listed(beyond)}."
    if proposal.block.panel.marks:
        yield f"Counted as zero: {listed(proposal.block.panel.marks)}."


def _by_file_name(value: Any) -> Any:
    """The keys with each path as a bare name, since the files are copied beside the manifest."""
    if isinstance(value, dict):
        return {key: _by_file_name(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_by_file_name, value))
    return value.name if isinstance(value, Path) else value


def quoted_guess(key: str, found: Quoted | None, example: str) -> Guess:
    if found is None:
        grounds = f"The titles give no one {key}."
        return Guess(key, grounds, example={key: example}, left_out=True)
    grounds = f'From "{found.text[:160]}".' if found.text else "Margins had to be taken off."
    return Guess(key, grounds, {key: found.value})


def _accounts(reading: Reading) -> Iterator[Guess]:
    accounts = reading.accounts
    grounds = "By the rows' names and subtotals. Imports and taxes on products are no part of it."
    if accounts.unplaced:
        grounds = f"Nothing shows whether {listed(accounts.unplaced)} is value added: add it if so."
    elif not accounts.value_added:
        grounds = "The table does not give all of value added, so none is reported."
    unsure = bool(accounts.unplaced or not accounts.value_added)
    yield Guess("value added", grounds, {"value_added": [*accounts.value_added]}, left_out=unsure)

    notes = ["By the lines' names, codes and headings.", *map(sentence, accounts.doubts.values())]
    if not accounts.wages and LineKind.WAGES not in accounts.doubts:
        notes.append("No row was known to be wages.")
    if accounts.after_wages:
        notes.append(f"Add {listed(accounts.after_wages)} if it is paid to employees too.")
    unsure = bool(accounts.after_wages or not accounts.wages)
    keys = without_empty_keys({"roles": roles_key(reading.table)})
    yield Guess("roles (wages)" if unsure else "roles", " ".join(notes), keys, left_out=unsure)


def _households(chosen: WeighedReading) -> Guess:
    accounts, found = chosen.reading.accounts, chosen.total_income
    group = household_group(accounts)
    if not group or not chosen.reading.table.has_base:
        example = {
            "income": one_or_list(accounts.wages) or "Wages",
            "spending": one_or_list(accounts.households) or "Households",
            "total_income": "spending",
        }
        grounds = "For the household-closed model, name households' income and spending."
        return Guess("households", grounds, example={"households": example}, left_out=True)
    grounds = "For the household-closed model, by the columns' names."
    if found:
        grounds += f" This total_income reproduces {found.source}."
        return Guess("households", grounds, {"households": group | {"total_income": found.value}})
    return guessed_group(grounds, group)


def guessed_group(grounds: str, group: dict[str, Any]) -> Guess:
    """Households whose total income nothing in the file confirms."""
    grounds += (
        " total_income moves Type II results: give household income from the national accounts "
        "if you have it. Closed runs warn until you delete `guessed`."
    )
    return Guess("households", grounds, {"households": group | {"guessed": True}})


def satellites_guess(printed: Sequence[PrintedSatellite]) -> Guess:
    taken, shown = (
        {one.name: one.keys for one in printed if one.is_taken is wanted}
        for wanted in (True, False)
    )
    grounds = " ".join(sentence(one.grounds) for one in printed)
    unsure = bool(shown) or not all(one.is_sure for one in printed)
    if not taken:
        return Guess("satellites", grounds, example={"satellites": shown}, left_out=True)
    grounds += f" You may add {written(shown)}." if shown else ""
    return Guess("satellites", grounds, {"satellites": taken}, left_out=unsure)


def _imports(reading: Reading) -> Iterator[Guess]:
    table, grounds = reading.table, []
    steps: list[object] = []
    imports, taxes = reading.imports, table.roles.categories("product_taxes")
    # Beside the imports of a symmetric table, taxes are only the duties on those.
    if table.roles.categories("margins") or (taxes and table.supply is not None):
        steps.append("basic_prices")
        grounds.append(
            "The flows include margins or taxes on products: `basic_prices` takes them off."
        )
        imports = [label for label in imports if label not in taxes]
    if imports:
        step = {"imports": one_or_list(imports), "exports": one_or_list(reading.exports) or []}
        steps.append({"domestic": step})
        grounds.append(
            f"{listed(imports)} is imports, so the flows include imported goods. "
            "For impacts at home, take them out with `domestic`."
        )
        if not reading.exports:
            grounds.append("No column was known to be exports: name any, as they hold no imports.")
    if steps:
        yield Guess("imports", " ".join(grounds), example={"steps": steps})
