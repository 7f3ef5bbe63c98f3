"""The kind of each account of a square: institutions by name, and the rest by who pays whom."""

import re

import numpy as np

from ioflow.arrays import Array, Mask, ratio
from ioflow.table.account_kinds import TAXES, AccountKind
from ioflow.table.axis import Axis
from ioflow.vocabulary import plain, section
from ioflow.vocabulary.meanings import PARTS_OF_VALUE_ADDED, LineKind, meaning, says

_AFTER_HEADING = re.compile(r"( [-–] |:| \(|,).*")
_NEARLY_ALL, _ALL = 0.9, 0.999
_INSTITUTIONS: tuple[AccountKind, ...] = ("enterprises", "households", "government", "capital")


class _Accounts:
    """The kinds that are known so far. An account keeps the first that it is given."""

    def __init__(self, kinds: list[str], payments: Array) -> None:
        self.kinds, self._sizes = np.array(kinds, object), np.abs(payments)

    def are(self, *kinds: str) -> Mask:
        return np.isin(self.kinds, kinds)

    def paid_to(self, *kinds: str) -> Array:
        """The share of each account's payments that goes to these kinds."""
        return ratio(self._sizes.T @ self.are(*kinds), self._sizes.sum(axis=0))

    def got_from(self, *kinds: str) -> Array:
        """The share of each account's receipts that comes from these kinds."""
        return ratio(self._sizes @ self.are(*kinds), self._sizes.sum(axis=1))

    def give(self, kind: AccountKind, chosen: Mask) -> None:
        self.kinds[chosen & self.are("")] = kind


def guess_kinds(axis: Axis, payments: Array) -> list[str]:
    """Each account's kind, or "" where nothing shows it."""
    labels = list(zip(axis.codes, axis.names, strict=True))
    accounts = _Accounts([_named(code) or _named(name) for code, name in labels], payments)
    _forget_misleading_names(accounts)
    _find_incomes(accounts, labels)
    _find_production(accounts)
    is_empty = ~payments.any(axis=0) & ~payments.any(axis=1)
    for k in np.flatnonzero(is_empty & accounts.are("")):
        alike = [j for j, code in enumerate(axis.codes) if code[0] == axis.codes[k][0]]
        if known := [j for j in alike if accounts.kinds[j]]:
            accounts.kinds[k] = accounts.kinds[known[np.abs(np.array(known) - k).argmin()]]
    return list(accounts.kinds)


def _named(label: str) -> str:
    """The kind that a label gives, where it says that and nothing else."""
    heading = _AFTER_HEADING.sub("", plain(label))
    for kind, entries in section("accounts").items():
        if re.fullmatch("|".join(entries), heading):
            return kind
    return ""


def _forget_misleading_names(accounts: _Accounts) -> None:
    # "Capital" is also a name for saving, which institutions pay and activities do not.
    accounts.kinds[accounts.are("factors") & (accounts.got_from(*_INSTITUTIONS) > 0.5)] = "capital"
    # GOV and ENT may be activities' codes, and "Industry" the name of a product.
    produces = (accounts.paid_to("factors") > 0.2) & (accounts.got_from("") > _NEARLY_ALL)
    produces &= accounts.paid_to("households", "capital") == 0
    accounts.kinds[produces & accounts.are(*_INSTITUTIONS)] = ""
    accounts.kinds[accounts.are("activities") & (accounts.paid_to("factors") == 0)] = ""
    accounts.kinds[accounts.are("products") & (accounts.paid_to("factors") > 0)] = ""


def _find_incomes(accounts: _Accounts, labels: list[tuple[str, str]]) -> None:
    """Factors and households whose names only hint at it, as "Household appliances" does too."""

    def hinted(*kinds: LineKind) -> Mask:
        return np.array([any(meaning(text).kind in kinds for text in pair) for pair in labels])

    accounts.give("households", hinted(LineKind.HOUSEHOLDS) & (accounts.got_from("factors") > 0))
    pays_owners = accounts.paid_to("households", "enterprises") > 0
    is_earned = (accounts.got_from("factors", *_INSTITUTIONS) < 0.5) & pays_owners
    only_distributes = accounts.paid_to(*_INSTITUTIONS, *TAXES, "world") > _NEARLY_ALL
    accounts.give("factors", is_earned & (only_distributes | hinted(*PARTS_OF_VALUE_ADDED)))
    has_income = accounts.got_from("factors", "enterprises") > 0
    accounts.give("households", hinted(LineKind.HOUSEHOLDS) & has_income)
    is_tax = np.array([any(says(text, "taxes") for text in pair) for pair in labels])
    accounts.give("government", is_tax & (accounts.got_from("factors", *_INSTITUTIONS) > 0.5))


def _find_production(accounts: _Accounts) -> None:
    has_no_income = accounts.got_from("factors") + accounts.paid_to(*_INSTITUTIONS[:2]) == 0
    accounts.give("activities", (accounts.paid_to("factors") > 0) & has_no_income)
    is_collected = accounts.paid_to("government") > _NEARLY_ALL
    is_on_incomes = accounts.got_from("factors", *_INSTITUTIONS) > _NEARLY_ALL
    accounts.give("government", is_collected & is_on_incomes)
    accounts.give("production_taxes", is_collected & (accounts.got_from("activities") > 0.5))
    accounts.give("product_taxes", is_collected)
    is_supplied = accounts.paid_to("activities", "world") > 0
    # Without products, an account that pays the activities is one of their final users.
    sells_to_products = accounts.got_from("", "products")[accounts.are("activities")] > 0.5
    if 2 * sells_to_products.sum() > len(sells_to_products):
        accounts.give("products", is_supplied & has_no_income)
    accounts.give("capital", accounts.got_from("capital") > _ALL)
    if accounts.are("world").any():  # which is otherwise paid by products, and pays them, too
        is_between = np.minimum(accounts.got_from("products"), accounts.paid_to("products")) > _ALL
        accounts.give("margins", is_between)
