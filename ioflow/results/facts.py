"""What provenance says of a result that its figures cannot tell."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ioflow.config.scenario import Scenario
from ioflow.config.shocks import ProductionEntry, ShockEntry
from ioflow.models.price_indexes import basket_entries
from ioflow.models.price_year import year_of_money
from ioflow.models.shock import Shock
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.spending import STEPS
from ioflow.models.study import SolvedPeriod
from ioflow.results.additionality import GrossToNet
from ioflow.results.provenance import AccountsRecord, ConvertedAmount, Facts
from ioflow.table.table import Table


def result_facts(
    scenario: Scenario,
    periods: Sequence[SolvedPeriod],
    in_part: list[str],
    gross: GrossToNet | None,
) -> Facts:
    """`in_part` are the satellites of which the scenario reports only some items."""
    table, years = periods[-1].whole.shocked.table, scenario.years
    facts = Facts(
        accounts=_accounts(table, in_part),
        roles=table.roles.by_role(),
        roles_given_as_none=[role for role in table.roles.given if not table.roles.labels(role)],
        price_year=scenario.price_year or year_of_money(table),
        years=(years[0], years[-1]) if years else None,
        spending=_spending(periods, table, gross),
        amounts=_with_ledgers_summed(_amounts(scenario, periods), scenario),
    )
    if any(account.name == "price" for account in periods[-1].whole.accounts):
        weights = table.product_output.tolist() if table.has_base else None  # for groups
        facts = facts.model_copy(update={"price_weights": weights})
        if len(table.categories.region_names) > 1:
            costs = basket_entries(periods[-1].whole.shocked).sum(axis=1)
            facts = facts.model_copy(update={"basket_weights": costs.tolist()})
    return facts


def _accounts(table: Table, in_part: list[str]) -> AccountsRecord:
    satellites = table.satellites.items()
    return AccountsRecord(
        unit=table.unit,
        value_added=list(table.value_added),
        wages=list(table.wages),
        households=[code for group in table.households for code in group.spending],
        divided_categories={each.code: list(each.groups) for each in table.divided_categories},
        valuation=table.valuation,
        splits={name: account.splits for name, account in satellites if account.splits},
        additive=[name for name, account in satellites if account.additive and name not in in_part],
        in_part=in_part,
    )


def _spending(
    periods: Sequence[SolvedPeriod], table: Table, gross: GrossToNet | None
) -> dict[str, Any] | None:
    """Where stated spending went, over all the years, if any of it was converted."""
    shocks = [shock for period in periods for shock in period.whole.shocked.shocks]
    if not any(selection.conversion for shock in shocks for selection in shock.selections):
        return None
    went = {
        step: sum(len(period.years) * period.whole.shocked.spending[step] for period in periods)
        for step in STEPS
    }
    if gross:
        stated = gross.stated_spending
        went |= {"stated": stated, "not_additional": stated - went["stated"]}
    factor = periods[-1].whole.shocked.price_year.factor
    return {**{step: factor * amount for step, amount in went.items()}, "unit": table.unit}


def _amounts(scenario: Scenario, periods: Sequence[SolvedPeriod]) -> Iterator[ConvertedAmount]:
    """How each stated amount became the model's, where that took any working."""
    years_of: dict[tuple[int, float | None], list[int | None]] = {}
    shocks: dict[tuple[int, float | None], Shock] = {}
    for period in periods:
        shocked = period.whole.shocked
        for shock in (*shocked.economy.shocks, *shocked.shocks):
            entry = scenario.shocks[shock.number - 1]
            if entry.spread_over or entry.times or shock.conversion_notes.steps:
                key = shock.number, _became(entry, shock, shocked)
                years_of.setdefault(key, []).extend(period.years)
                shocks[key] = shock
    for key in sorted(shocks, key=lambda key: key[0]):
        (number, amount), working = key, shocks[key].conversion_notes
        entry, steps = scenario.shocks[number - 1], list(working.steps)
        if entry.spread_over and entry.years:
            steps.insert(0, f"it is divided evenly over {len(entry.years)} years")
        if entry.profile:
            steps.insert(0, "it is multiplied by its profile")
        if entry.times:
            steps.insert(0, f"it is multiplied by {entry.multiple:,.10g}")
        if (share := shocks[key].scale) != 1:
            steps.append(f"{100 * share:.4g}% of it is additional")
        yield ConvertedAmount(
            shock=number,
            stated=entry.amount,
            stated_unit=working.stated_unit,
            amount=amount,
            unit=working.unit,
            years=sorted(year for year in years_of[key] if year is not None),
            working=steps,
        )


def _with_ledgers_summed(
    amounts: Iterable[ConvertedAmount], scenario: Scenario
) -> list[ConvertedAmount]:
    """One record stands for all of a ledger's shocks that were converted alike."""
    found: dict[object, ConvertedAmount] = {}
    for record in amounts:
        entry = scenario.shocks[record.shock - 1]
        if not isinstance(entry, ProductionEntry) or not entry.ledger or entry.profile:
            found[len(found)] = record
            continue
        key = (entry.ledger, entry.target, record.stated_unit, *record.years, *record.working)
        nothing = {"stated": 0.0, "amount": 0.0, "ledger": entry.ledger.label}
        so_far = found.get(key) or record.model_copy(update=nothing)
        stated = so_far.stated + sum(record.stated.values())
        amount = (so_far.amount or 0.0) + (record.amount or 0.0)
        found[key] = so_far.model_copy(update={"stated": stated, "amount": amount})
    return list(found.values())


def _became(entry: ShockEntry, shock: Shock, shocked: ShockedEconomy) -> float | None:
    """In each of its years. Rates for several sectors have no sum."""
    if shock.number in shocked.reached:
        return shocked.reached[shock.number]
    if entry.is_rate and len(shock.selections) > 1:
        return None
    return shock.scale * sum(selection.amount for selection in shock.selections)
