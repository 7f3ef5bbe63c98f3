"""The multiplier model of a social accounting matrix: who gets the income, and where it leaks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ioflow.arrays import Array, Mask, ratio
from ioflow.charts import Bars
from ioflow.errors import ComputeError, InputError
from ioflow.models.account_change import (
    AccountChange,
    account_effects,
    account_without_items,
    stack_effects,
)
from ioflow.models.model import Gives, Model
from ioflow.models.shocked_economy import ShockedEconomy
from ioflow.models.solution import Solution
from ioflow.models.summary import Rows, Summary
from ioflow.solver.coefficients import Coefficients
from ioflow.solver.system import System
from ioflow.table.account_kinds import PRODUCTION, AccountKind
from ioflow.table.axis import Axis
from ioflow.table.result_columns import Columns, LabelColumn
from ioflow.table.sam import Sam
from ioflow.table.table import Table
from ioflow.words import and_listed, title_with_unit

_MOST_LOST = 1e-6  # of the shock
_MOST_CHARTED = 20  # household groups


def solve(shocked: ShockedEconomy, endogenous: Sequence[AccountKind]) -> Solution:
    """(I - S) Δy = d over the endogenous accounts. The others only receive."""
    table, sam = shocked.table, shocked.table.sam
    assert sam
    spends, activities = sam.endogenous(endogenous), sam.are("activities")
    impulse = np.zeros(len(spends))
    impulse[sam.sellers] += shocked.demand
    impulse[sam.are("households")] += shocked.income

    direct = impulse + sam.shares @ (impulse * sam.are("products"))
    in_supply_chain = _receipts(sam, sam.are(*PRODUCTION), impulse)
    receipts = _receipts(sam, spends, impulse)
    _require_all_to_leak(sam, spends, impulse, receipts)
    output = stack_effects(direct, in_supply_chain - direct, receipts - in_supply_chain)
    output = output[:, activities]
    # Trade and transport are paid at once, but count as the supply chain.
    first = direct * activities + impulse * sam.are("products")
    produced = in_supply_chain * sam.are(*PRODUCTION)
    spent = stack_effects(first, produced - first, receipts * spends - produced)
    taxes = {name: spent @ shares for name, shares in sam.tax_shares.items()}

    # A final user's own amounts, such as the fuel that households burn, follow its spending.
    growth = dict(zip(sam.accounts.codes, receipts * spends * sam.per_outlay, strict=True))
    induced = np.array([growth.get(code, 0.0) for code in table.categories.codes])
    own_growth = stack_effects(np.zeros_like(induced), induced=induced)
    base_demand = shocked.economy.exogenous_demand
    demand = stack_effects(shocked.demand)
    accounts = [
        account_without_items("output", table, table.sectors, table.output, output),
        account_without_items("final_demand", table, table.products, base_demand, demand),
        *_value_added(shocked, sam, output),
        *_household_income(sam, table.unit, receipts),
    ]
    files = {"accounts": _account_columns(sam, receipts)}
    return Solution(
        shocked, accounts, output, own_growth=own_growth, files=lambda: files, taxes=taxes
    )


def _receipts(sam: Sam, spends: Mask, impulse: Array) -> Array:
    """What every account receives, when only these pass it on."""
    passed_on = _system(sam, tuple(np.flatnonzero(spends))).solve(impulse[spends])
    return np.asarray(impulse + sam.shares[:, spends] @ passed_on)


@lru_cache(2)  # so that a sweep factorises once
def _system(sam: Sam, accounts: tuple[int, ...]) -> System:
    shares = sam.shares[np.ix_(accounts, accounts)]
    return System(Coefficients.of(shares), sam.accounts.take(accounts).labels)


def _require_all_to_leak(sam: Sam, spends: Mask, impulse: Array, receipts: Array) -> None:
    kept = np.abs(receipts) * (spends & (sam.per_outlay == 0))
    if len(stuck := np.flatnonzero(kept > _MOST_LOST * np.abs(impulse).sum())):
        raise ComputeError(
            f"the column of {sam.accounts.named(stuck)} sums to zero, so nothing shows how it "
            "spends what it receives",
            "Shock another account, merge it with one, or take its kind out of `endogenous`.",
        )


def _value_added(shocked: ShockedEconomy, sam: Sam, output: Array) -> list[AccountChange]:
    """What activities pay to factors and in taxes on production, and the sum of those."""
    table, primary = shocked.table, shocked.economy.primary
    counted = (*sam.axis("factors", "production_taxes").codes, *table.value_added)
    primary = primary.take(np.flatnonzero(primary.account.among(counted)))
    per_output = sam.per_outlay[sam.are("activities")]
    return [
        account_effects(replace(paid, rates=paid.account.amounts * per_output), table, output)
        for paid in (primary, shocked.economy.value_added)
        if paid
    ]


def _household_income(sam: Sam, unit: str, receipts: Array) -> list[AccountChange]:
    theirs, groups = sam.are("households"), sam.axis("households").codes
    base, change = sam.receipts[theirs, None], receipts[theirs, None]
    effects, units = stack_effects(np.zeros_like(change), induced=change), (unit,) * len(groups)
    income = AccountChange("household_income", groups, units, Axis.of([""]), base, effects)
    return [income] if groups else []


def _account_columns(sam: Sam, receipts: Array) -> Columns:
    return {
        "account": LabelColumn.of(sam.accounts.codes),
        "kind": LabelColumn.of(sam.kinds),
        "base": sam.receipts,
        "change": receipts,
    }


def _check(table: Table, endogenous: Sequence[AccountKind]) -> None:
    if not table.sam:
        raise InputError(
            "the sam model needs a social accounting matrix, and this table is none",
            "Use a table with `kind: sam`, or `model: household-closed`. After `steps`, `exclude` "
            "or an edit of its figures, only a matrix's production accounts are left.",
        )
    if absent := [kind for kind in endogenous if kind not in table.sam.kinds]:
        hint = "Take it out of `endogenous`."
        raise InputError(f"the matrix has no account of the kind {absent[0]}", hint)
    if table.sam.endogenous(endogenous).all():
        raise InputError(
            "every account is endogenous, so nothing leaks and spending would go round for ever",
            "Leave at least one of government, capital and world exogenous.",
        )


def _summary(rows: Rows) -> Summary:
    """The receipts of each household group, and then of the other institutions."""
    is_group = rows["kind"] == "households"
    others = rows.index[~is_group & ~rows["kind"].isin([*PRODUCTION, "factors"])]
    shown = rows.loc[[*rows.index[is_group], *others]]
    has_income = shown["kind"].isin(["households", "enterprises"]) & (shown["base"] > 0)
    columns = {
        "Account": shown["account"],
        "Kind": shown["kind"].str.replace("_", " "),
        "Base": shown["base"],
        "Change": shown["change"],
        "%": 100 * shown["change"] / shown["base"].where(has_income),
    }
    groups = rows[is_group][:_MOST_CHARTED]
    gains = 100 * ratio(groups["change"].to_numpy(), groups["base"].to_numpy())
    chart = Bars("Change in household income (%)", [*groups["account"]], {"": gains.tolist()})
    note = "The same money passes through several accounts, so these do not add up. "
    note += "Tax accounts pass nothing on to government unless that is endogenous."
    title = title_with_unit("Who receives it", rows["unit"].iloc[0])
    return Summary(title, columns, [note], charts=[chart] if gains.any() else [])


def _describe_options(written: Mapping[str, Any]) -> list[str]:
    added = [kind.replace("_", " ") for kind in written.get("endogenous", ())]
    return [f"The accounts of {and_listed(added)} spend what they receive too."] if added else []


SAM = Model(
    name="sam",
    solve=solve,
    check=_check,
    takes=("final_demand", "household_income", "satellite"),
    gives=Gives.QUANTITIES,
    endogenous_accounts=Sam.endogenous,
    files={"accounts": ("base", "change")},
    money={"accounts": ("base", "change")},
    summaries={"accounts": _summary},
    assumes="The model of a social accounting matrix follows spending, at the prices that buyers "
    "pay, through production to wages and profits, on to households, and back into spending. "
    "Every account shares out what it receives as it did in the matrix, until all has leaked into "
    "taxes, saving or imports. Prices are fixed and nothing limits supply, so it is an upper "
    "estimate, and no guide to an economy near full employment.",
    effects="Direct effects arise in the activities that make what is bought, indirect ones in "
    "their supply chain and in trade and transport, and induced ones as incomes are spent.",
    describe_options=_describe_options,
)
