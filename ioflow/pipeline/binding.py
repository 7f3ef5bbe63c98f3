"""From shocks as they are written to positions in a table. Labels go no further than this."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ioflow.config.scenario import ModelEntry
from ioflow.config.shocks import RATES, ShockEntry
from ioflow.errors import InputError, Problems, located
from ioflow.models.choice import Model
from ioflow.models.economy import Economy
from ioflow.models.shock import Part, Shock
from ioflow.models.spending import Conversion, deflators, margins
from ioflow.notes import warn
from ioflow.pipeline.planning import Shocks
from ioflow.solver.matrices import Array, Positions
from ioflow.table.axis import Axis
from ioflow.table.labels import Labels, chosen
from ioflow.table.scales import into_table_unit
from ioflow.table.side_file import SideFile
from ioflow.table.sourcing import local_shares
from ioflow.words import fold, listed

_ALL_LOCAL = 0.9995  # a share that would be printed as 100.0%
_QUANTITIES = ("open", "household-closed", "physical")
TAKEN_BY = {
    "final_demand": _QUANTITIES,
    "household_income": ("household-closed",),
    "output": _QUANTITIES,
    "primary_input": ("price", "ghosh"),
    "price": ("price",),
    "coefficient": (*_QUANTITIES, "price"),
    "satellite": (*_QUANTITIES, "ghosh"),
}


def model_of(entry: ModelEntry) -> Model:
    return Model(entry.type, entry.unusual_driver)


def bind(spec: Shocks, economy: Economy, grids: Sequence[SideFile]) -> list[Shock]:
    """`grids` are the files that the shocks name, in their order."""
    problems, shocks = Problems(), []
    files = dict(zip(map(id, spec.files), grids, strict=True))
    for number, entry in spec.entries:
        with problems.catch(entry.place()):
            binder = _Binder(entry, economy, model_of(spec.model), spec.table, files)
            shocks.append(replace(binder.shock(), number=number))
    problems.raise_any()
    return shocks


@dataclass(frozen=True)
class _Binder:
    entry: ShockEntry
    economy: Economy
    model: Model
    table_name: str
    files: dict[int, SideFile]

    def shock(self) -> Shock:
        entry = self.entry
        self._check_model()
        problems, parts = Problems(), []
        with problems.catch():
            parts = list(self._parts())
        with problems.catch():
            within, account = self._within()
        with problems.catch(entry.place("offset")):
            offset = self._offset()
        problems.raise_any()
        self._warn_if_all_local(parts, within)
        spread = entry.spread or "each"
        return Shock(
            entry.target,
            entry.how,
            tuple(parts),
            within,
            spread,
            account,
            offset,
            place=entry.place(),
            final_users=self._final_users(within),
        )

    def _warn_if_all_local(self, parts: list[Part], categories: Positions) -> None:
        entry, table = self.entry, self.economy.table
        if not table.sourcing or not table.sourcing.net_of_imports:
            return
        if entry.target != "final_demand" or entry.how != "add" or entry.given("local_share"):
            return
        at_home = ~np.isin(table.categories.take(categories).codes, table.sourcing.exports)
        if not at_home.any():
            return
        bought = np.concatenate([part.positions[: None if part.amount else 0] for part in parts])
        shares = local_shares(table, bought, categories[at_home])
        if shares.min(initial=1) < _ALL_LOCAL:
            warn(
                "an `add` to final demand is all taken as made at home, though in the table only "
                f"{shares.min():.1%} of {table.products.named([bought[shares.argmin()]])} is: "
                "give `local_share`, which is 1 if that is meant"
            )

    def _final_users(self, within: Positions) -> Positions | None:
        """A percentage that selects no sector is on the whole column or row, own amounts too."""
        entry, table = self.entry, self.economy.table
        if entry.how != "percent" or entry.sector or isinstance(entry.amount, dict):
            return None
        if entry.target == "final_demand" and not entry.region:
            return within
        if entry.target != "primary_input" or self.model.type != "price":
            return None
        if not entry.region:
            return np.arange(len(table.categories))
        regions = chosen(table.sectors.region_names, entry.region, "region")
        return np.flatnonzero(np.isin(table.buyer_regions, regions))

    def _check_model(self) -> None:
        target, model = self.entry.target, self.model
        able = TAKEN_BY[target]
        if model.driver and target not in (model.driver, "satellite"):
            raise InputError(
                f"with `driver: {model.driver}`, the {model.type} model takes no {target} shock",
                f"Leave out `driver`, and use the {' or '.join(able)} model.",
            )
        if not model.driver and model.type not in able:
            raise InputError(
                f"the {model.type} model takes no {target} shock",
                f"Use {' or '.join(f'`model: {name}`' for name in able)}.",
            )
        if (
            model.driver
            and target == model.driver
            and (keys := self.entry.given("item", "category", "buyer"))
        ):
            raise InputError(
                f"with a `driver`, shocks act on totals and take no `{keys[0]}`", "Leave it out."
            )

    def _select(
        self, axis: Axis, labels: Sequence[str] | None, regions: Sequence[str] | None, noun: str
    ) -> Positions:
        try:
            return axis.select(labels, regions, noun, f"table {self.table_name}")
        except InputError as error:
            found = []
            for problem in error.problems:
                label = next((x for x in labels or () if f'no {noun} "{x}"' in problem.message), "")
                word = "".join(filter(str.isalnum, fold(label.partition(" ")[0])))[:6]
                search = f" To search: ioflow inspect {self.table_name} --find {word}" * bool(word)
                found.append(replace(problem, hint=problem.hint + search))
            raise InputError.of(found) from None

    def _parts(self) -> Iterator[Part]:
        entry, table, closure = self.entry, self.economy.table, self.economy.closure
        axis, key, noun = table.sectors, "sector", "sector"
        if closure and entry.target == "household_income":
            axis, key, noun = closure.groups, "group", "household group"
        elif table.supply is not None:
            by_product = entry.target in ("final_demand", "price")
            axis, noun = (table.products, "product") if by_product else (axis, "industry")
        amounts = [(getattr(entry, key), entry.amount, entry.place(key))]
        if isinstance(entry.amount, dict):
            amounts = [((k,), v, entry.place(entry.how, k)) for k, v in entry.amount.items()]
        problems, seen = Problems(), np.zeros(len(axis), bool)
        for labels, amount, place in amounts:
            with problems.catch(place):
                assert isinstance(amount, float)
                positions = self._select(axis, labels, entry.region, noun)
                if seen[positions].any():
                    twice = axis.named(positions[seen[positions]])
                    raise InputError(f"{twice} is given two amounts", "Write a shock for each.")
                seen[positions] = True
                self._check_total(axis, positions, amount)
                yield Part(
                    positions, amount * self._unit_factor(positions), self._conversion(positions)
                )
        problems.raise_any()

    def _unit_factor(self, positions: Positions) -> float:
        """What turns an amount in the shock's `unit` into the table's."""
        entry, table = self.entry, self.economy.table
        if not entry.unit:
            return 1.0
        units = {table.unit} if table.one_unit else set(table.primary.units)
        if entry.target == "primary_input":
            units = {table.primary.units[k] for k in self._within()[0]}
        elif entry.target != "household_income" and not table.one_unit:
            units = {table.units[k] for k in positions}
        with located(entry.place("unit")):
            return into_table_unit(entry.unit, units, table)

    def _check_total(self, axis: Axis, positions: Positions, amount: float) -> None:
        entry, table = self.entry, self.economy.table
        if len(positions) == 1 or entry.how == "percent" or amount == 0:
            return
        if not entry.spread and entry.target not in RATES:
            key = "group" if entry.target == "household_income" else "sector"
            key = "region" if len({axis.codes[k] for k in positions}) == 1 else key
            raise InputError(
                f"{amount:,g} on {len(positions):,} {key}s may be for each of them, or for all",
                f"Name one `{key}`, or say which with `spread`: each, even or proportional.",
            )
        in_rows = entry.target in ("final_demand", "output") and not table.one_unit
        if in_rows and entry.spread != "each" and len({table.units[k] for k in positions}) > 1:
            raise InputError("one total cannot be spread over unlike units", "Give each its own.")

    def _within(self) -> tuple[Positions, str]:
        """The categories, items or inputs that the shock is on, and its account."""
        entry, table = self.entry, self.economy.table
        if entry.target == "final_demand":
            return self._categories(), ""
        if entry.target == "coefficient":
            with located(entry.place("input")):
                noun = "sector" if table.supply is None else "product"
                rows = self._select(table.products, entry.input, entry.input_region, noun)
            if entry.input is None and entry.how != "percent":
                hint = "Name it, or write `input: '*'` for every one."
                raise InputError(f"`{entry.how}` on a coefficient needs its `input`", hint)
            return rows, ""
        if entry.target not in ("primary_input", "satellite"):
            return np.arange(0), ""
        name, account = "", table.primary
        if entry.account:
            name = self._one(list(table.satellites), "account", "satellite")
            if (account := table.satellites[name]).splits:
                hint = f"Shock {account.splits}, and {name} follows."
                raise InputError(f"{name} only divides {account.splits}", hint)
        with located(entry.place("item")):
            noun = f"{name} item" if name else "primary input"
            items = Labels(account.items).select(
                entry.item or ["*"], noun, f"table {self.table_name}"
            )
        if entry.how != "percent" and len(units := {account.units[k] for k in items}) > 1:
            raise InputError(f"the items are in {listed(sorted(units))}", "Choose one with `item`.")
        if name and entry.how == "set" and entry.amount != 0 and not entry.item:
            account.check_sum(name, items)
        return items, name

    def _one(self, labels: Sequence[str], key: str, noun: str) -> str:
        with located(self.entry.place(key)):
            found = chosen(labels, [getattr(self.entry, key)], noun)
            if len(found) > 1:
                raise InputError(f"`{key}` could mean any of {listed(found)}", "Name one.")
        return found[0]

    def _categories(self) -> Positions:
        entry, categories, closure = self.entry, self.economy.table.categories, self.economy.closure
        with located(entry.place("category" if entry.category else "buyer")):
            found = self._select(categories, entry.category, entry.buyer, "category")
            closed = closure.closed[found] if closure else np.zeros(len(found), bool)
            named = any("*" not in label for label in entry.category or ())
            if closed.any() and (named or ((entry.category or entry.buyer) and closed.all())):
                raise InputError(
                    f"{categories.named(found[closed])} is a result of the closed model",
                    "Shock `household_income` or another category, or use `model: open`.",
                )
        return found[~closed]

    def _offset(self) -> str:
        table = self.economy.table
        if not self.entry.offset:
            return ""
        if table.physical:
            hint = "Leave it out, or derive a table in money with the step `monetary`."
            raise InputError("`offset` balances costs in money, and the table is physical", hint)
        return self._one(table.primary.items, "offset", "primary input")

    def _conversion(self, bought: Positions) -> Conversion | None:
        entry, table = self.entry, self.economy.table
        if not (keys := entry.given("margins", "deflator", "local_share")):
            return None
        if table.physical and keys != ["local_share"]:
            raise InputError(
                f"`{keys[0]}` is for money, and the table is physical", "Leave it out."
            )
        real: Array = np.ones(len(bought))
        if entry.deflator and entry.year is not None:
            real = deflators(self.files[id(entry.deflator)], table, entry.year, bought)
        makers: Positions = np.zeros((len(bought), 0), np.intp)
        shares: Array = np.zeros((len(bought), 0))
        taxes: Array = np.zeros(len(bought))
        if entry.margins:
            buyers = (
                set(table.categories.take(self._categories()).regions) if entry.buyer else set()
            )
            buyer = buyers.pop() if len(buyers) == 1 else None
            makers, shares, taxes = margins(self.files[id(entry.margins)], table, bought, buyer)
        return Conversion(real, makers, shares, taxes, self._local_shares(bought))

    def _local_shares(self, bought: Positions) -> Array:
        given, products = self.entry.local_share, self.economy.table.products
        if not isinstance(given, dict):
            return np.full(len(bought), 1.0 if given is None else given)
        shares = np.full(len(products), np.nan)
        for label, share in given.items():
            with located(self.entry.place("local_share", label)):
                shares[self._select(products, [label], None, "sector")] = share
        if len(missing := bought[np.isnan(shares[bought])]):
            raise InputError(f"{products.named(missing)} has no `local_share`", "Give it one.")
        return shares[bought]
