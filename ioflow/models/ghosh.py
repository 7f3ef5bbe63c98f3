"""The Ghosh model, which is the price model in values."""

from collections.abc import Iterator
from functools import partial

from ioflow.arrays import Array
from ioflow.models import price
from ioflow.models.account_change import account_without_items, stack_effects
from ioflow.models.case import Case
from ioflow.models.model import Gives, Model
from ioflow.models.solution import LinearProblem, PowerSeries, Solution


def linear_problem(case: Case) -> LinearProblem:
    """(I - B') Δx = Δw, solved as Δx = Δw + U' Δp with (I - A') Δp = Δv."""
    technique, table = case.economy.technique, case.economy.table
    costs = case.cost_changes.sum(axis=0)
    series = PowerSeries(
        technique.by_product, technique.to_products(costs * table.per_output), True
    )
    return LinearProblem(
        technique.by_product, series.impulse, True, partial(_solution, case, series, costs)
    )


def _solution(case: Case, series: PowerSeries, costs: Array, prices: Array) -> Solution:
    table = case.economy.table

    def passed_on(change: Array) -> Array:
        return case.economy.technique.inputs.times(change, transposed=True) * table.output

    def rounds() -> Iterator[Array]:
        yield costs
        yield from map(passed_on, series.rounds())

    output = stack_effects(costs, passed_on(prices))
    accounts = [account_without_items("output", table, table.sectors, table.output, output)]
    if table.supply is not None:
        made = table.product_output
        by_effect = stack_effects(series.impulse, prices - series.impulse) * made
        accounts.append(
            account_without_items("product_output", table, table.products, made, by_effect)
        )
    # A table in one physical unit adds up too, but its primary inputs are not money.
    paid = price.cost_accounts(case)[: 1 if table.physical else None]
    return Solution(case, (*accounts, *paid), output, prices, rounds=rounds)


GHOSH = Model(
    name="ghosh",
    linear_problem=linear_problem,
    gives=Gives.VALUES | Gives.LINEAR,
    takes=("primary_input", "satellite"),
    check=lambda table: table.require_column_sums("the ghosh model"),
    assumes="The Ghosh model passes a change in primary inputs on to each sector's customers in "
    "fixed shares. It is safest read as a change in values, not in quantities.",
)
