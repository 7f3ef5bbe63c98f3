"""From a manifest and its files to a table."""

from collections.abc import Mapping
from dataclasses import replace

from ioflow.arrays import Allocate, dense
from ioflow.config.addresses import Addresses
from ioflow.config.households import HouseholdsEntry
from ioflow.config.manifest import Manifest, Matrices
from ioflow.config.table_description import TableDescription
from ioflow.config.tax_rates import TaxRateEntry
from ioflow.errors import InputError, Problems, located
from ioflow.models.households import match_groups
from ioflow.notes import warn
from ioflow.readers.addressed_layout import OpenGrid, read_addressed
from ioflow.readers.addressed_satellites import with_addresses_followed
from ioflow.readers.assembly import supply_use_table, symmetric_table
from ioflow.readers.blocks import Blocks
from ioflow.readers.companion_tables import read_supply, read_with_known_labels
from ioflow.readers.detection.textbook import find_textbook_layout
from ioflow.readers.formats.registry import read_format, read_format_pair, recognise
from ioflow.readers.import_matrices import with_import_matrix
from ioflow.readers.layout import extract_blocks
from ioflow.readers.matrix_files import conventional_files, read_matrices
from ioflow.readers.production_accounts import production_accounts, with_households_as_one_group
from ioflow.readers.sam import read_sam
from ioflow.sidefiles.satellites import with_satellites
from ioflow.table import checks
from ioflow.table.labels import select_labels
from ioflow.table.role_assignment import (
    lines_named,
    with_given_roles,
    with_roles_by_words,
    with_roles_of_households,
)
from ioflow.table.roles import EITHER_SIDE, Role
from ioflow.table.steps.exclude import exclude
from ioflow.table.table import HouseholdGroup, Table, TaxRate
from ioflow.table.tax_rates import with_tax_rate
from ioflow.words import UNALLOCATED, listed


def start_from_parent(parent: Table, description: TableDescription) -> Table:
    """The table that a derived one starts from."""
    return _with_roles(
        _with_prices(_without_excluded(parent, description), description), description
    )


def apply_derived_keys(derived: Table, description: TableDescription) -> Table:
    """Apply a derived table's keys, which speak of the sectors that it has after its steps."""
    return _with_manifest_keys(_with_year_and_unit(derived, description), description)


def read_table(manifest: Manifest, open_grid: OpenGrid, allocate: Allocate) -> Table:
    if manifest.kind == "sam":
        table, blocks = production_accounts(*read_sam(manifest, open_grid), manifest)
    elif manifest.kind == "supply-use":
        supply, blocks = read_format_pair(manifest) or _supply_and_use(manifest, open_grid)
        with located(manifest.place("use")):
            is_make = manifest.make is not None
            table = supply_use_table(blocks, supply, manifest, is_make, manifest.by_order)
    else:
        blocks = read_blocks(manifest, open_grid, allocate)
        with located(manifest.place("flows") if manifest.flows else None):
            table = symmetric_table(blocks, manifest)
    return _completed(table, blocks, manifest)


def assemble_table(
    blocks: Blocks, description: TableDescription, supply: Blocks | None = None
) -> Table:
    """The table that blocks of numbers make, where they come from no file."""
    if supply:
        with located(description.place()):
            table = supply_use_table(blocks, supply, description)
    else:
        table = symmetric_table(blocks, description)
    return _completed(table, blocks, description)


def _completed(table: Table, blocks: Blocks, description: TableDescription) -> Table:
    added = blocks.value_added
    if description.rounding is not None:
        table = replace(table, rounding=description.rounding)
    table = checks.add_unallocated(checks.zero_negligible_output(_with_prices(table, description)))
    is_default = added is None and description.value_added is None
    added = table.primary.items if is_default else added
    table = replace(table, value_added=added or (), year=description.year or blocks.year)
    table = _with_roles(_with_manifest_keys(table, description), description)
    if description.households is None:
        table = with_households_as_one_group(table)
    if is_default:
        _warn_of_default_value_added(table)
    return _without_excluded(table, description)


def _with_roles(table: Table, description: TableDescription) -> Table:
    """Give lines their roles: as in the manifest, or else by their labels."""
    given = description.given_roles
    if description.steps or description.parent:
        given = _labels_found(table, description, found=True)
    table = with_given_roles(table, given, description.place_of_role)
    return with_roles_of_households(with_roles_by_words(table))


def with_roles_after_steps(table: Table, before: Table, description: TableDescription) -> Table:
    """The lines that are new since `before` get their roles."""
    if description.steps or description.parent:
        given = _labels_found(before, description, found=False)
        table = with_given_roles(table, given, description.place_of_role, whole=False)
    table = with_roles_by_words(table)
    return (
        with_roles_of_households(table) if description.parent and description.households else table
    )


def _labels_found(
    table: Table, description: TableDescription, found: bool
) -> dict[Role, tuple[str, ...]]:
    """The manifest's roles, with only the labels that this table has, or only the others."""
    return {
        role: tuple(label for label in labels if bool(lines_named(table, role, label)) == found)
        for role, labels in description.given_roles.items()
    }


def _warn_of_default_value_added(table: Table) -> None:
    items = table.primary.items
    if odd := table.roles.inputs(*EITHER_SIDE, "production_taxes"):
        warn(
            "default-value-added",
            f"value added counts every primary input, {listed(odd)} too: imports and taxes "
            "on products are no part of it, so list what is in `value_added`",
        )
    if UNALLOCATED in items and not table.physical:
        warn(
            "unallocated-value-added",
            f"value added counts {UNALLOCATED}, which is all that the table leaves of output and "
            "may hold imports and product taxes: list what is in `value_added`, or write "
            "`value_added: []` to report none",
        )


def read_blocks(manifest: Manifest, open_grid: OpenGrid, allocate: Allocate) -> Blocks:
    if manifest.matrices:
        return read_matrices(manifest.matrices, allocate)
    if not manifest.flows:
        if name := manifest.format or recognise(manifest.path):
            return read_format(name, manifest, allocate)
        if files := conventional_files(manifest.path):
            matrices = Matrices.read({key: {"file": file} for key, file in files.items()})
            return read_matrices(matrices, allocate)
    for key in manifest.given("select", "other_files"):
        raise InputError(f"`{key}` is for a named format", "Leave it out.", manifest.place(key))
    if manifest.flows:
        return read_addressed(manifest, open_grid)
    grid, flows = open_grid(manifest), manifest.values == "flows"
    return extract_blocks(grid, find_textbook_layout(grid, (flows and not manifest.units, flows)))


def _supply_and_use(manifest: Manifest, open_grid: OpenGrid) -> tuple[Blocks, Blocks]:
    def whole(part: Addresses | None) -> Addresses:
        """A part's addresses, with the file and how to read it from the top of the manifest."""
        assert part
        shared = (
            ("file", "sheet", "decimal", "encoding") if not part.file else ("decimal", "encoding")
        )
        return part.model_copy(update={k: getattr(part, k) or getattr(manifest, k) for k in shared})

    is_make = manifest.make is not None
    supply = read_supply(whole(manifest.make or manifest.supply), open_grid)
    made, axes = dense(supply.flows), (supply.rows, supply.columns)
    made, (products, industries) = (made.T, axes[::-1]) if is_make else (made, axes)
    offered = made.sum(axis=1)
    if supply.imports is not None and len(supply.imports) == len(offered):
        offered = offered + supply.imports
    use = read_with_known_labels(
        whole(manifest.use), products, industries, (offered, made.sum(axis=0)), open_grid
    )
    return supply, use


def _without_excluded(table: Table, description: TableDescription) -> Table:
    if not description.exclude:
        return table
    with located(description.place("exclude")):
        rest = replace(exclude(table, description.exclude), sam=None)
    if UNALLOCATED in rest.primary.items and UNALLOCATED in table.value_added:
        warn(
            "unallocated-value-added",
            f"value added counts {UNALLOCATED}, which now holds purchases from the excluded "
            "sectors: leave it out of `value_added`",
        )
    return rest


def _with_prices(table: Table, description: TableDescription) -> Table:
    if description.given("prices", "currency") and not table.physical:
        hint = "Leave them out."
        raise InputError(
            "`prices` and `currency` are for a physical table", hint, description.place()
        )
    prices = dict(table.prices)
    for label, price in description.prices.items():
        with located(description.place("prices", label)):
            prices |= dict.fromkeys(
                select_labels(table.primary.items, [label], "primary input"), price
            )
    return replace(table, prices=prices, currency=description.currency or table.currency)


def _with_year_and_unit(table: Table, description: TableDescription) -> Table:
    table = replace(table, year=description.year or table.year)
    if description.unit in (None, table.unit):
        return table
    if table.unit or not table.one_unit:
        raise InputError(
            f"the table is in {listed(table.units)}, and `unit` does not convert it",
            "Leave `unit` out.",
            description.place("unit"),
        )
    unit = description.unit or ""
    primary = replace(table.primary, units=tuple(stated or unit for stated in table.primary.units))
    return replace(table, units=(unit,) * len(table.units), primary=primary)


def _with_manifest_keys(table: Table, description: TableDescription) -> Table:
    problems = Problems()
    if description.value_added is not None:
        with problems.catch(description.place("value_added")):
            added = select_labels(table.primary.items, description.value_added, "primary input")
            table = replace(table, value_added=added)
    if description.households is not None:
        with problems.catch(description.place("households")):
            table = replace(
                table, households=match_groups(household_groups(description.households), table)
            )
    with problems.catch():
        table = with_satellites(table, with_addresses_followed(description))
    for label, part in description.import_matrices.items():
        with problems.catch(description.place("import_matrices", label)):
            table = with_import_matrix(table, label, part)
    if description.taxes_in_imports is not None:
        table = replace(table, taxes_in_imports=description.taxes_in_imports)
    problems.raise_any()
    valuation = description.valuation or table.valuation
    return replace(table, valuation=valuation, unusual=description.unusual or table.unusual)


def with_tax_rates(table: Table, entries: Mapping[str, TaxRateEntry]) -> Table:
    """With the `tax_rates` of a manifest or a scenario, laid over those that it has."""
    problems = Problems()
    for name, entry in entries.items():
        with problems.catch(entry.place()):
            rate = TaxRate(name, entry.of or (), entry.percent or 0.0, entry.level or "")
            table = with_tax_rate(table, rate)
    problems.raise_any()
    return table


def household_groups(entries: tuple[HouseholdsEntry, ...]) -> list[HouseholdGroup]:
    return [
        HouseholdGroup(
            entry.name,
            tuple(entry.income),
            entry.spending,
            entry.total_income,
            entry.guessed,
            shares=entry.income if isinstance(entry.income, dict) else {},
        )
        for entry in entries
    ]
