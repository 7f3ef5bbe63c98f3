"""The Ghosh model, which is the price model in values."""

from collections.abc import Iterator
from functools import partial

from ioflow.arrays import Array
from ioflow.models import price
from ioflow.models.account_change import output_accounts, stack_effects
from ioflow.models.model import Gives, Model
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import LinearProblem, PowerSeries, Solution


def linear_problem(shocked: ShockedEconomy) -> LinearProblem:
    """(I - B') Δx = Δw, solved as Δx = Δw + U' Δp with (I - A') Δp = Δv."""
    technique, table = shocked.economy.technique, shocked.table
    costs = shocked.cost_changes.sum(axis=0)
    system, impulse = technique.by_product, technique.to_products(costs * table.per_output)
    solution = partial(_solution, shocked, PowerSeries(system, impulse, transposed=True), costs)
    return LinearProblem(system, impulse, True, solution)


def _solution(
    shocked: ShockedEconomy, series: PowerSeries, costs: Array, prices: Array
) -> Solution:
    table = shocked.table

    def passed_on(change: Array) -> Array:
        return shocked.economy.technique.inputs.times(change, transposed=True) * table.output

    def rounds() -> Iterator[Array]:
        yield costs
        yield from map(passed_on, series.rounds())

    output = stack_effects(costs, passed_on(prices))
    by_product = stack_effects(series.impulse, prices - series.impulse) * table.product_output
    accounts = output_accounts(table, output, by_product)
    # A table in one physical unit adds up too, but its primary inputs are not money.
    paid = price.cost_accounts(shocked)[: 1 if table.physical else None]
    return Solution(shocked, accounts + paid, output, prices, rounds=rounds)


GHOSH = Model(
    name="ghosh",
    linear_problem=linear_problem,
    gives=Gives.VALUES | Gives.LINEAR,
    takes=("primary_input", "satellite"),
    check=lambda table: table.require_column_sums("the ghosh model"),
    assumes="The Ghosh model passes a change in primary inputs on to each sector's customers in "
    "fixed shares. It is safest read as a change in values, not in quantities.",
)
