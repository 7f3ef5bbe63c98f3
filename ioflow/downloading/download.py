"""A download as a draft, which takes its place in a table's folder only once it is whole."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ioflow.config.downloads import is_safe_name
from ioflow.downloading.eurostat_service import is_data_query, transfer_data
from ioflow.downloading.transfer import START_BYTES, DownloadError, transfer
from ioflow.files.archives import DATA_ENDINGS
from ioflow.files.hashes import Hasher
from ioflow.files.safe_output import scratch_beside

_WEB_PAGE = re.compile(rb"(?i)(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head)")
_ENDINGS = {b"\x1f\x8b": ".csv.gz", b"\xd0\xcf\x11\xe0": ".xls", b"PAR1": ".parquet"}
_ZIPPED = {"xl/workbook.xml": ".xlsx", "xl/workbook.bin": ".xlsb", "content.xml": ".ods"}


@dataclass(frozen=True)
class Draft:
    url: str
    path: Path
    name: str  # a safe one, with the ending of its kind of file
    sha256: str


@contextmanager
def download(url: str, folder: Path, name: str = "") -> Iterator[Draft]:
    """Download to a hidden place in the folder. What is not moved from there is removed."""
    with scratch_beside(folder / "download") as scratch:
        path, get = scratch / "download", transfer_data if is_data_query(url) else transfer
        try:
            names = get(url, path, name or url)
            start = _start_of_data(path)
        except DownloadError as error:
            what = f"{name} from {url}" if name else url
            (problem,) = error.problems
            message = f"could not download {what}: {problem.message}"
            error.problems = (replace(problem, message=message),)
            raise
        yield Draft(url, path, name or _safe_name(names, path, start), Hasher().hash(path))


def _start_of_data(path: Path) -> bytes:
    with path.open("rb") as file:
        start = file.read(START_BYTES)
    if not start or _WEB_PAGE.match(start):
        hint = "Open the address in a browser, and copy that of the link to the file itself."
        raise DownloadError(f"the reply is {'a web page' if start else 'empty'}", hint)
    return start


def _safe_name(names: list[str], path: Path, start: bytes) -> str:
    """The publisher's own name if it will do, since some formats are known by it."""
    for name in names:
        if is_safe_name(name) and name.lower().endswith((*DATA_ENDINGS, ".zip", ".gz")):
            return name
    if start.startswith(b"PK") and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            members = archive.namelist()
        return "download" + next((_ZIPPED[name] for name in _ZIPPED if name in members), ".zip")
    return "download" + next((_ENDINGS[b] for b in _ENDINGS if start.startswith(b)), ".csv")
