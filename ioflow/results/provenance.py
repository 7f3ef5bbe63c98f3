"""provenance.json: what a result was made from, and how."""

import json
import os
import platform
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict
from pydantic_core import to_json

from ioflow.errors import InputError, Place
from ioflow.notes import CodedWarning
from ioflow.version import __version__

FORMAT_VERSION = 3
PROVENANCE = "provenance.json"
MARKER = "ioflow.key"  # in each Parquet file's metadata


class _Record(BaseModel):
    """Part of provenance.json. Keys that it does not know are kept, and absent ones stay absent."""

    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)

    def given(self) -> dict[str, Any]:
        """Its fields, without those that were left to their defaults."""
        return {key: getattr(self, key) for key in self.model_fields_set}


class FileHash(_Record):
    path: str
    sha256: str


class TableRecord(_Record):
    name: str
    title: str | None = None
    source: str | None = None
    year: int | str | None = None  # of its prices
    manifests: list[dict[str, Any]]  # its own first, and back to the original table's
    path: str | None = None  # only if a scenario in Python read it from files
    sha256: str | None = None  # only if it was made or edited in Python


class AccountsRecord(_Record):
    """What the table's accounts mean."""

    unit: str
    value_added: Sequence[str] = ()
    wages: Sequence[str]
    households: Sequence[str] = ()  # the final demand categories that they spend
    divided_categories: dict[str, list[str]] = {}  # the groups of each, from the step `split`
    valuation: str | None = None
    splits: dict[str, str]  # for a satellite that divides another account, that account
    additive: Sequence[str] = ()  # satellites whose items add up
    in_part: Sequence[str] = ()  # satellites of which only some items are reported


class ConvertedAmount(_Record):
    """How the amount that a shock states became the model's."""

    shock: int
    stated: Any  # a number, or one for each sector
    stated_unit: str
    amount: float | None
    unit: str
    years: list[int]
    working: list[str]
    ledger: str = ""  # if it is the sum over those shocks of a ledger that have this working


class SolverRecord(_Record):
    method: str
    residual: float


class Description(_Record):
    """The part of provenance that is known before anything is computed."""

    name: str
    key: str
    project: str  # from the result folder; other paths start from the project
    scenario_file: str  # empty if the scenario was given in Python
    scenario: dict[str, Any]  # as YAML would give it, which older versions may have done otherwise
    parameters: dict[str, Any]
    cases: list[str] = []  # all those of its file, in order, if it is one
    table: TableRecord
    inputs: list[FileHash]
    other_tables: dict[str, str] = {}  # the hashes of those in memory that analyses name
    data_in_memory: list[str] = []  # what was given in Python in place of files, by its hash

    @property
    def model(self) -> dict[str, Any]:
        """The model's `type` and its options."""
        return dict(self.scenario["model"])

    @property
    def shocks(self) -> list[dict[str, Any]]:
        return list(self.scenario.get("shocks", ()))

    @property
    def is_contribution(self) -> bool:
        """Whether its changes are what an activity supports, so that nothing rises or falls."""
        return any(shock["target"] == "contribution" for shock in self.scenario.get("shocks", ()))

    @property
    def discount(self) -> dict[str, Any] | None:
        return self.scenario.get("discount")

    @property
    def accepted(self) -> frozenset[str]:
        """The codes of warnings that the scenario or its table accepts."""
        written = (self.scenario, *self.table.manifests)
        return frozenset(code for keys in written for code in keys.get("accept", ()))


class Facts(_Record):
    """The part of provenance that computing finds out, and that the figures cannot tell."""

    accounts: AccountsRecord
    roles: dict[str, list[str]] | None = None  # older results have none
    roles_given_as_none: list[str] | None = None
    price_year: int | None = None  # of the results' money
    years: tuple[int, int] | None = None  # the first and the last
    spending: dict[str, Any] | None = None  # how much went to each of `spending.STEPS`
    amounts: list[ConvertedAmount] = []
    price_weights: list[float] | None = None
    basket_weights: list[float] | None = None  # the base cost of each row of `price_indexes`


class Provenance(Facts, Description):
    """The whole of provenance.json. A key that an older format lacks has a default."""

    format_version: int
    outputs: list[FileHash]
    stages: list[dict[str, str]] = []
    solver: SolverRecord
    analysis_warnings: dict[str, list[str]] = {}
    warnings: list[str]
    warning_codes: list[str | None] = []
    table_warnings: list[str] = []  # those that reading the table gave
    versions: dict[str, str]
    git_commit: str | None = None
    created: str = ""

    @property
    def year_of_money(self) -> int | str | None:
        """Older results have no `price_year`, and are in the table's money."""
        return self.price_year or self.table.year

    @property
    def coded_warnings(self) -> tuple[CodedWarning, ...]:
        if len(self.warning_codes) != len(self.warnings):
            return tuple(CodedWarning(None, text) for text in self.warnings)
        accepted, owners = self.accepted, dict.fromkeys(self.table_warnings, self.table.name)
        coded = map(CodedWarning, self.warning_codes, self.warnings)
        return tuple(warning.under(accepted, owners.get(warning.text, "")) for warning in coded)

    def with_description(self, description: Description) -> "Provenance":
        return self.model_copy(update=description.given())

    def as_json(self) -> dict[str, Any]:
        """With the format first, by which a file that was cut short is still known as ioflow's."""
        return {"format_version": self.format_version} | self.model_dump(exclude_unset=True)


def read(folder: Path) -> Provenance | None:
    """A folder's provenance. None if there is none, or it is damaged or someone else's."""
    try:
        keys = json.loads((folder / PROVENANCE).read_bytes())
        if "ioflow" not in keys["versions"]:
            return None
        if (version := keys["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"these results are in format {version}, and this ioflow knows {FORMAT_VERSION}",
                "Upgrade ioflow.",
                Place(folder),
            )
        record = Provenance.model_validate(keys)
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None
    # Outputs are deleted by this list, so it must never reach out of the folder.
    is_inside = all(Path(file.path).name == file.path != ".." for file in record.outputs)
    return record if is_inside else None


def json_bytes(keys: dict[str, Any]) -> bytes:
    return to_json(keys, indent=2, inf_nan_mode="null") + b"\n"


def relative(path: Path, start: Path) -> str:
    try:
        return os.path.relpath(path, start).replace(os.sep, "/")
    except ValueError:  # on another drive
        return path.as_posix()


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@cache
def versions() -> dict[str, str]:
    from importlib.metadata import version

    libraries = {name: version(name) for name in ("numpy", "scipy", "pyarrow")}
    return {"ioflow": __version__, "python": platform.python_version(), **libraries}


def git_commit(project: Path) -> str | None:
    if any((folder / ".git").exists() for folder in (project, *project.parents)):
        with suppress(OSError, subprocess.SubprocessError):
            command = ["git", "rev-parse", "--verify", "--quiet", "HEAD"]
            process = subprocess.run(
                command, cwd=project, capture_output=True, text=True, timeout=10
            )
            return process.stdout.strip() or None
    return None
