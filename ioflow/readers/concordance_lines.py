"""A satellite's codes, against the table as it stood when the satellite was read."""

from dataclasses import replace

from ioflow.config.satellites import Satellite
from ioflow.config.table_files import TableFiles
from ioflow.errors import InputError
from ioflow.notes import collect_notes
from ioflow.readers.build import build_with_parents
from ioflow.sidefiles.code_listing import CodeLine, code_lines
from ioflow.table.labels import select_labels
from ioflow.table.table import Table


def concordance_lines(files: TableFiles, table: Table, label: str) -> list[CodeLine]:
    name = select_labels(list(table.satellites), [label], "satellite")[0]
    owner = files
    while name not in owner.manifest.satellites and owner.parent:
        owner = owner.parent
    entry = owner.manifest.satellites.get(name)
    if not isinstance(entry, Satellite) or not entry.concordance:
        raise InputError(f"{name} has no `concordance`", "Name a satellite that has one.")
    with collect_notes():  # reading `table` has raised these warnings already
        if not owner.parent and owner.manifest.given("steps", "exclude"):
            unset = dict.fromkeys(("exclude", "roles", "wages"))  # they may name later lines
            before = {**unset, "steps": (), "tax_rates": dict[str, object]()}
            owner = replace(owner, manifest=owner.manifest.model_copy(update=before))
        return code_lines(table if owner is files else build_with_parents(owner), entry)
