"""A model of two solves, for the test that adds one: prices rise, and then demand falls."""

from dataclasses import replace

from ioflow.models import price, quantity
from ioflow.models.model import Gives, Model
from ioflow.models.solution import Solution
from ioflow.table.result_columns import sector_columns


def solve(case, elasticity):
    prices = price.linear_problem(case).solve()
    demand = -elasticity * prices.price_change * case.economy.exogenous_demand
    quantities = quantity.linear_problem(replace(case, demand=demand)).solve()
    responses = sector_columns(case.economy.table.products) | {"change": demand}
    return Solution(
        case,
        accounts=(prices.account("price"), *quantities.accounts),
        output=quantities.output,
        price_change=prices.price_change,
        files=lambda: {"responses": responses},
    )


TRIAL = Model(
    name="trial",
    solve=solve,
    takes=("primary_input",),
    gives=Gives.PRICES | Gives.QUANTITIES,
    files={"responses": ()},
    assumes="Final users buy less of what costs more.",
    describe_options=lambda written: [f"Their elasticity is {written['elasticity']:g}."],
)
