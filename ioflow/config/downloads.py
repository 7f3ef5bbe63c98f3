"""A manifest's `downloads`: where each of its files comes from, and the hash that pins it."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field

from ioflow.config import yaml_document
from ioflow.config.base import Invalid, Schema
from ioflow.errors import InputError

MANIFEST_ENDINGS = (".yaml", ".yml")
FETCH_HINT = "It is listed under `downloads`. To get it: ioflow fetch"
# Folders, hidden files, and what Windows forbids or takes for a device.
_UNSAFE = re.compile(r'(?i)[/\\:<>"|?*]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)')
_LONGEST_NAME = 200  # bytes


def is_safe_name(name: str) -> bool:
    """Whether it names a data file in the table's own folder, on any system."""
    is_plain = name.isprintable() and 0 < len(name.encode()) <= _LONGEST_NAME
    return is_plain and not _UNSAFE.search(name) and not name.lower().endswith(MANIFEST_ENDINGS)


def web_address(url: str) -> str:
    hint = "Give an address that starts with https:// or http://, or download the file yourself."
    try:
        parts = urlsplit(url)
    except ValueError:
        raise Invalid(f'"{url}" is not an address', hint) from None
    if parts.username or parts.password:
        message = "an address with a password is not taken, since table.yaml would show it"
        raise Invalid(message, "Download the file yourself, and import that.")
    if parts.scheme not in ("http", "https") or not parts.hostname or not url.isprintable():
        raise Invalid(f'"{url}" is not an http or https address', hint)
    return url


def _name(name: str) -> str:
    if not is_safe_name(name):
        hint = "Give a data file's plain name, such as io.xlsx: it goes beside the manifest."
        raise Invalid(f'a download cannot be called "{name}"', hint)
    return name


def _hash(text: str) -> str:
    if not re.fullmatch(r"[0-9a-fA-F]{64}", text):
        raise Invalid("`sha256` is not a hash", "Give the 64 digits that sha256sum prints.")
    return text.lower()


class Download(Schema):
    url: Annotated[str, AfterValidator(web_address)] = Field(description="The file's address.")
    sha256: Annotated[str, AfterValidator(_hash)] = Field(description="The hash of its content.")


Downloads = dict[Annotated[str, AfterValidator(_name)], Download]


class _DownloadsAlone(Schema):
    downloads: Downloads = Field({})


def read_downloads(manifest: Path) -> dict[str, Download]:
    """This key alone, since the others are not valid while their files are missing."""
    data = yaml_document.load(manifest)
    for key in set(data) - {"downloads"}:
        del data[key]
    return _DownloadsAlone.read(data).downloads


def is_download(file: Path) -> bool:
    """Whether its folder's manifest, or its own, says where to get this file."""
    for manifest in filter(os.path.isfile, [file.parent / "table.yaml", Path(f"{file}.yaml")]):
        with suppress(InputError):
            if file.name in read_downloads(manifest):
                return True
    return False
