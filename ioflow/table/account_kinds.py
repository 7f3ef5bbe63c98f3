"""The kinds of account in a social accounting matrix."""

from typing import Literal, TypeAlias, get_args

AccountKind: TypeAlias = Literal[
    "activities",
    "products",
    "margins",
    "factors",
    "enterprises",
    "households",
    "government",
    "production_taxes",
    "product_taxes",
    "capital",
    "world",
]
ACCOUNT_KINDS: tuple[AccountKind, ...] = get_args(AccountKind)
PRODUCTION: tuple[AccountKind, ...] = ("activities", "products", "margins")
TAXES: tuple[AccountKind, ...] = ("production_taxes", "product_taxes")
