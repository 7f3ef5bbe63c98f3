"""`import eurostat:COUNTRY`: the domestic table, with jobs, greenhouse gases and a deflator."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ioflow.config import yaml_document
from ioflow.config.manifest import Manifest
from ioflow.config.table_files import MANIFEST, TableFiles
from ioflow.downloading.download import Draft, download
from ioflow.downloading.eurostat_service import NotPublished, data_address, service_address
from ioflow.downloading.new_folder import NewFolder, new_folder
from ioflow.errors import InputError, IoflowError
from ioflow.importing.folder import finish
from ioflow.importing.guesses import Guess
from ioflow.importing.importer import Imported
from ioflow.importing.manifest_draft import manifest_text
from ioflow.importing.named_formats import households_of
from ioflow.importing.request import Request
from ioflow.importing.review import Review
from ioflow.importing.roles import roles_key
from ioflow.notes import Notes, collect_notes, warn
from ioflow.readers.build import build_with_parents
from ioflow.table.plausibility import plausibility_findings
from ioflow.table.table import Table

PREFIX = "eurostat:"
_EUROSTATS_CODES = {"GR": "EL", "GB": "UK"}  # where they are not ISO's
_UNITS = ("MIO_EUR", "MIO_NAC")
_DEFLATOR = "deflator.csv"
_BASE_YEARS = ("20", "15", "10")  # of the deflator. Any will do, but not all are kept up.
_ROUNDING = 0.01  # of the line for all industries
Line = dict[str, str]


class _TableKind(NamedTuple):
    dataset: str
    by: str
    rows: str  # the dimension


class _Satellite(NamedTuple):
    name: str
    meaning: str
    dataset: str
    filters: dict[str, str]
    item: str  # the dimension that names it
    unit: str


# By industry first, since jobs and emissions are counted by industry.
_TABLES = (
    _TableKind("naio_10_cp1750", "industry", "ind_ava"),
    _TableKind("naio_10_cp1700", "product", "prd_ava"),
)
_SATELLITES = (
    _Satellite(
        "employment",
        "all who work in the country, the self-employed too",
        "nama_10_a64_e",
        {"unit": "THS_PER", "na_item": "EMP_DC"},
        "na_item",
        "thousand persons",
    ),
    _Satellite(
        "greenhouse_gases",
        "all gases together, emitted by residents, without CO2 from biomass",
        "env_ac_ainah_r2",
        {"unit": "THS_T", "airpol": "GHG"},
        "airpol",
        "thousand tonnes CO2e",
    ),
)
_BY_PRODUCT = "Figures by industry are taken for the products of the same code."


def import_country(country: str, request: Request, to: Path) -> Imported:
    code, unit = _country_code(country), _unit(request)
    with new_folder(to) as folder:
        source = _Country(code, unit, folder)
        year = request.year or max(source.years(), default=0)
        kind = source.download_table(year)
        keys: dict[str, Any] = {
            "title": f"{code} {year}, domestic table by {kind.by}",
            "source": f"Eurostat, {kind.dataset}.",
            "format": "eurostat",
            "file": f"{kind.dataset}.csv",
            "select": {"country": code, "year": year, "unit": unit, "flow": "DOM"},
            "year": year,
            "valuation": "basic",
        }
        notes = [f"Took Eurostat's domestic table of {code} for {year}, by {kind.by}."]
        with collect_notes():
            table = _read(keys, to)
        satellites: dict[str, Any] = {}
        for satellite in _SATELLITES:
            if entry := source.download_satellite(satellite, year, keys):
                satellites[satellite.name] = entry
                notes.append(f"Took {satellite.name}, in {satellite.unit}: {satellite.meaning}.")
        if satellites and kind.by == "product":
            notes.append(_BY_PRODUCT)
            source.caveats.append(_BY_PRODUCT)
        keys["source"] = " ".join([keys["source"], *source.caveats])  # which reports quote
        if source.download_deflator(year):
            notes.append(
                f"Took the GDP deflator. For another year's money, give a scenario `price_year`, "
                f"and as its `deflator` the path to {_DEFLATOR} in this table's folder."
            )
        roles = Guess("roles", "By the database's own labels.", {"roles": roles_key(table)})
        guesses = [roles, *households_of(table)]
        keys["satellites"] = satellites
        table, summary = _read(keys, to, guesses), " ".join(notes)
        text = manifest_text(keys, [*guesses, Guess("parts", summary)]) + folder.pins_text
        findings = plausibility_findings(table)
        finish(to, text, Review(keys["title"], summary, guesses=guesses, findings=findings).page())
    return Imported(table, notes)


def _country_code(country: str) -> str:
    if not re.fullmatch(r"[A-Z]{2}(\d\d(_\d{4})?)?", code := country.upper()):
        raise InputError(f'"{country}" is not the code of a country', f"For example: {PREFIX}DE")
    return _EUROSTATS_CODES.get(code, code)


def _unit(request: Request) -> str:
    """The unit to ask for. Options that would look for a table in a file are refused."""
    unit = request.select.get("unit", _UNITS[0]).upper()
    others = {key for key, value in asdict(request).items() if value} - {"files", "year", "select"}
    if others or set(request.select) - {"unit"} or unit not in _UNITS:
        message = f"{PREFIX}COUNTRY takes only --year, and --select unit=MIO_EUR or MIO_NAC"
        raise InputError(message, "Leave the other options out.")
    return unit


def _read(keys: dict[str, Any], folder: Path, guesses: Sequence[Guess] = ()) -> Table:
    """The table that this manifest will give, once it is written."""
    manifest = Manifest.read(yaml_document.parse(manifest_text(keys, guesses), folder / MANIFEST))
    return build_with_parents(TableFiles(folder.name, manifest, None, None, Notes()))


@dataclass(frozen=True)
class _Country:
    code: str
    unit: str
    folder: NewFolder
    caveats: list[str] = field(default_factory=list)

    def years(self) -> list[int]:
        """Those for which either table has output."""
        lines = []
        for kind in _TABLES:
            filters = {"unit": self.unit, "stk_flow": "DOM", kind.rows: "P1"}
            lines += self._figures(kind.dataset, filters)
        return sorted({int(line["TIME_PERIOD"]) for line in lines})

    def download_table(self, year: int) -> _TableKind:
        filters = {"unit": self.unit, "stk_flow": "DOM", "TIME_PERIOD": str(year)}
        for kind in _TABLES if year else ():
            if self._figures(kind.dataset, filters, f"{kind.dataset}.csv", {kind.rows: "P1"}):
                return kind
        message = f"Eurostat has no domestic symmetric table of {self.code} in {self.unit}"
        if year and (years := self.years()):
            hint = f"It has these years: {', '.join(map(str, years))}. Give one as --year."
            raise InputError(f"{message} for {year}", hint)
        hint = (
            "Check the country's code, or import its supply and use tables, naio_10_cp15 and "
            f"naio_10_cp16. The service was asked at {service_address()}."
        )
        raise InputError(f"{message}, for any year", hint)

    def download_satellite(
        self, satellite: _Satellite, year: int, keys: dict[str, Any]
    ) -> dict[str, Any] | None:
        """Its entry in the manifest, if it is published and fits the table."""
        name, file = satellite.name, f"{satellite.name}.csv"
        filters = satellite.filters | {"TIME_PERIOD": str(year)}
        if not (lines := self._figures(satellite.dataset, filters, file)):
            self._leave_out(name, f"{satellite.dataset} has no figures of {self.code} for {year}")
            return None
        entry = {
            "file": file,
            "sector": "nace_r2",
            "item": satellite.item,
            "value": "OBS_VALUE",
            "where": {"geo": self.code} | filters,
            "concordance": "nace",
            "missing": "zero",
            "unit": satellite.unit,
        }
        try:
            with collect_notes():
                table = _read(keys | {"satellites": {name: entry}}, self.folder.path)
        except InputError as error:
            self.folder.discard(file)
            self._leave_out(name, f"it does not fit the table ({error.problems[0].message})")
            return None
        for gap in _gaps(name, table, lines):
            warn("eurostat-part", f"{gap} If that matters to your study, use a file of your own")
            self.caveats.append(gap)
        return entry

    def download_deflator(self, year: int) -> bool:
        """It is in the table's currency: one in euros moves with the exchange rate too."""
        for base in _BASE_YEARS:
            filters = {"unit": f"PD{base}_{self.unit.removeprefix('MIO_')}", "na_item": "B1GQ"}
            if self._figures("nama_10_gdp", filters, _DEFLATOR, {"TIME_PERIOD": str(year)}):
                return True
        self._leave_out("the GDP deflator", f"nama_10_gdp has none of {self.code} for {year}")
        return False

    def _leave_out(self, part: str, why: str) -> None:
        warn("eurostat-part", f"{part} was left out, since {why}: add a file of your own")

    def _figures(
        self, dataset: str, filters: Line, keep_as: str = "", needed: Line | None = None
    ) -> list[Line]:
        """The lines with a figure and the codes `needed`. Only a file that has some is kept."""
        filters = {"geo": self.code} | filters
        try:
            with download(data_address(dataset, filters), self.folder.path, keep_as) as draft:
                lines = _lines_with(draft, filters | (needed or {}))
                if lines and keep_as:
                    self.folder.keep(draft)
                return lines
        except NotPublished:
            return []


def _lines_with(draft: Draft, codes: Mapping[str, str]) -> list[Line]:
    with draft.path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        reader = csv.DictReader(file)
        is_data = {"OBS_VALUE", "TIME_PERIOD"} <= set(reader.fieldnames or ())
        lines = list(reader) if is_data else []
    if not is_data or (lines and None in lines[-1].values()):
        raise IoflowError(f"the reply from {draft.url} is not whole SDMX-CSV", "Try again later.")
    return [
        line
        for line in lines
        if re.fullmatch(r"-?[\d.]+([eE][-+]?\d+)?", line["OBS_VALUE"] or "")
        if all(line.get(dimension, code) == code for dimension, code in codes.items())
    ]


def _gaps(name: str, table: Table, lines: list[Line]) -> Iterator[str]:
    """Compare the sectors with the line for all industries, and name those that have nothing."""
    amounts, sectors = table.satellites[name].amounts.sum(axis=0), table.sectors
    figures = {line["nace_r2"]: float(line["OBS_VALUE"]) for line in lines}
    if (total := figures.get("TOTAL")) and abs((share := amounts.sum() / total) - 1) > _ROUNDING:
        yield f"The sum of {name} is {share:.1%} of Eurostat's total for all industries."
    may_be_zero = {*figures, "L68A"}  # imputed rent has no workers
    empty = np.flatnonzero((amounts == 0) & (table.output > 0)).tolist()
    if unlisted := [k for k in empty if sectors.codes[k].removeprefix("CPA_") not in may_be_zero]:
        yield f"There is no figure of {name} for {sectors.named(unlisted)}, which counts as zero."
