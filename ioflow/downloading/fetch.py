"""`ioflow fetch`: download what manifests list and their folders lack."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from ioflow.config import yaml_document
from ioflow.config.base import Invalid
from ioflow.config.downloads import MANIFEST_ENDINGS, Download, read_downloads
from ioflow.config.table_files import MANIFEST, sidecar
from ioflow.config.table_location import locate_table
from ioflow.downloading.download import download
from ioflow.downloading.transfer import DownloadError, ServerUnavailable
from ioflow.errors import InputError, IoflowError, Problems, display_path, located
from ioflow.files.folder_walk import walk
from ioflow.readers.pinned_files import warn_if_edited


def fetch_missing(tables: Sequence[str]) -> Iterator[Path]:
    """Give each file as it arrives. One that fails does not stop the others."""
    refused, failed = Problems(), Problems()
    unavailable: set[str] = set()  # servers, each of which is waited for only once
    for file, pin in _pinned_files(tables, refused):
        if file.exists():
            warn_if_edited(file, pin)
        elif (server := urlsplit(pin.url).netloc) in unavailable:
            failed.add(f"{display_path(file)} was not tried, since {server} had just failed")
        else:
            try:
                with refused.catch(), located(pin.place("url")):
                    yield _fetch(file, pin)
            except DownloadError as error:
                failed.found += error.problems
                if isinstance(error, ServerUnavailable):
                    unavailable.add(server)
    if failed.found:
        raise IoflowError.of([*refused.found, *failed.found])
    refused.raise_any()


def _fetch(file: Path, pin: Download) -> Path:
    with download(pin.url, file.parent, file.name) as draft:
        if draft.sha256 != pin.sha256:
            raise InputError(
                f"{file.name} was not kept, since its hash is not the one that was pinned: the "
                "publisher has revised it",
                f"To accept the revision, write `sha256: {draft.sha256}` here, and fetch again. "
                "Results may then change, and the manifest's addresses may need to. To repeat "
                "earlier results, get the old file from someone who has it.",
                pin.place("sha256"),
            )
        return draft.path.replace(file)


def _pinned_files(tables: Sequence[str], problems: Problems) -> list[tuple[Path, Download]]:
    found = []
    starts = list(map(_path_of, tables)) or _project()
    manifests = list(dict.fromkeys(one for start in starts for one in _manifests(start)))
    for manifest in manifests:  # which grows by the tables that these are derived from
        with problems.catch():
            found += [(manifest.with_name(k), pin) for k, pin in read_downloads(manifest).items()]
            if parent := yaml_document.load(manifest).get("from"):
                with suppress(InputError):  # `run` says what is wrong with it
                    manifests += [
                        one for one in _manifests(_path_of(parent)) if one not in manifests
                    ]
    return found


def _project() -> list[Path]:
    """This folder, and the nearest `tables`, in which a scenario here would look."""
    here = Path.cwd()
    shelves = [folder / "tables" for folder in (here, *here.parents)]
    return [here, *[shelf for shelf in shelves if shelf.is_dir()][:1]]


def _path_of(table: str) -> Path:
    try:
        path = locate_table(table).path
    except Invalid as error:
        raise InputError(str(error), error.hint) from None
    assert path
    return path


def _manifests(start: Path) -> Iterator[Path]:
    """Every table.yaml from here down, and other YAML files that lie among the tables."""
    if start.is_file():
        yield from filter(
            Path.is_file, [start if start.suffix in MANIFEST_ENDINGS else sidecar(start)]
        )
    for folder, names in walk(start, lambda name: name[0] != "." and name != "outputs"):
        is_among_tables = "tables" in folder.relative_to(start.parent).parts
        for name in sorted(names):
            is_yaml = name[0] != "." and name.endswith(MANIFEST_ENDINGS)
            if name == MANIFEST or (is_among_tables and is_yaml):
                yield folder / name
