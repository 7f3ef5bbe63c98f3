"""`ioflow import` of files, addresses or eurostat:COUNTRY."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ioflow.config.downloads import read_downloads
from ioflow.config.table_files import MANIFEST
from ioflow.downloading.download import download
from ioflow.downloading.eurostat_import import PREFIX, import_country
from ioflow.downloading.new_folder import NewFolder, new_folder
from ioflow.errors import InputError
from ioflow.files.safe_output import replace_whole
from ioflow.importing.importer import Imported, import_table
from ioflow.importing.manifest_draft import extended
from ioflow.importing.request import Request

_ADDRESS = re.compile(r"(?i)[a-z][a-z\d+.-]+://")


def import_sources(sources: Sequence[str], request: Request, to: Path) -> Imported:
    """Import what the user typed, with the options of `request`. Each download is pinned."""
    if any(source.lower().startswith(PREFIX) for source in sources):
        if len(sources) > 1:
            raise InputError(f"{PREFIX}COUNTRY does not go with other files", "Give it alone.")
        return import_country(sources[0][len(PREFIX) :], request, to)
    with new_folder(to) as folder:
        before = folder.manifest_text
        files = [_as_file(source, folder) for source in sources]
        # A draft's downloads stay pinned when the user answers its question.
        for name, pin in read_downloads(to / MANIFEST).items() if before else ():
            if name in (file.name for file in files) and (to / name).exists():
                folder.pins.setdefault(name, pin.model_dump())
        try:
            return import_table(replace(request, files=files), to)
        finally:
            if folder.pins and (text := folder.manifest_text) != before:
                with replace_whole(to / MANIFEST) as draft:
                    draft.write_text(extended(text, folder.pins_text), encoding="utf-8")


def _as_file(source: str, folder: NewFolder) -> Path:
    if not _ADDRESS.match(source):
        return Path(source)
    with download(source, folder.path) as draft:
        is_taken = draft.name in folder.pins  # by another of the addresses
        name = f"{len(folder.pins) + 1}-{draft.name}" if is_taken else draft.name
        return folder.keep(replace(draft, name=name))
