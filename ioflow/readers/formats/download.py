"""What the publishers' downloads have in common: several files, several years, new editions."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from ioflow.arrays import Array
from ioflow.config.manifest import Manifest
from ioflow.errors import InputError, Place
from ioflow.files.archives import Folder, Source
from ioflow.grids.text_matrix import Piece, TextMatrix, put_rows
from ioflow.words import listed

# A year stands alone in a name, as in 2019_SML and ICIO2021_2018, or follows WIOT.
_YEAR = re.compile(r"(?:^|(?<=[_\- ])|(?<=WIOT))((?:19|20)\d\d)(?![\da-z])", re.IGNORECASE)
Named = TypeVar("Named")


def sources_in(*paths: Path) -> list[Source]:
    """Each file, or each that a zip or a folder holds."""
    found: list[Source] = []
    for path in paths:
        if path.is_dir() or path.suffix.lower() == ".zip":
            folder = Folder(path)
            found += map(folder.source, folder.names)
        else:
            found.append(Source(path))
    return found


def _years_of(source: Source) -> list[str]:
    """The years in a file's name, or else in its zip's, if that has just one."""
    of_zip = _YEAR.findall(source.path.name)
    return _YEAR.findall(source.name) or (of_zip if len(of_zip) == 1 else [])


def of_one_year(sources: Sequence[Source], manifest: Manifest) -> list[Source]:
    return for_the_year({source: _years_of(source) for source in sources}, manifest)


def for_the_year(years_of: Mapping[Named, Sequence[str]], manifest: Manifest) -> list[Named]:
    """The files or parts that are named for the year asked for, or for no year."""
    years = years_of.values()
    offered = sorted({found[-1] for found in years if found})
    wanted = manifest.select.get("year")
    if not wanted and len(offered) > 1 and manifest.year:
        wanted = str(manifest.year)
    hint = f"Choose one of {listed(offered, 40)} with --year, or `select: {{year: ...}}`."
    if wanted and offered and not any(wanted in found for found in years):
        raise InputError(f"there is no table for {wanted} here", hint)
    if not wanted and len(offered) > 1:
        raise InputError("there are tables for several years here", hint)
    return [one for one, found in years_of.items() if not wanted or not found or wanted in found]


def sources_matching(sources: Iterable[Source], pattern: str) -> list[Source]:
    return [source for source in sources if re.search(pattern, source.name, re.IGNORECASE)]


def only_source(sources: Sequence[Source], what: str, hint: str = "Download it again.") -> Source:
    if not sources:
        raise InputError(f"there is no file of {what} here", hint)
    if len(sources) > 1:
        names = listed(source.member or source.name for source in sources)
        raise InputError(f"there are several files of {what}: {names}", "Unpack and keep one.")
    return sources[0]


class UnknownEditionError(InputError):
    """The file is laid out as the database is, but has too much or too little in it."""


def unknown_edition(
    database: str, why: str, place: Place | None = None, has_its_layout: bool = True
) -> InputError:
    return (UnknownEditionError if has_its_layout else InputError)(
        f"this is no edition of {database} that ioflow knows: {why}",
        "If the download is whole, describe it in a table.yaml with `flows` and the other "
        "addresses, or with `matrices`, and without `format`.",
        place,
    )


def require_distinct(labels: Iterable[str], place: Place) -> None:
    if twice := [label for label, count in Counter(labels).items() if count > 1]:
        message = f"the label {listed(twice)} is repeated"
        raise InputError(message, "Download the table again.", place)


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with a row number after any that repeats, as some stressors' do."""
    counts = Counter(names)
    return tuple(n if counts[n] == 1 else f"{n} (row {k})" for k, n in enumerate(names, 1))


def unlabelled_pieces(
    source: Source, manifest: Manifest, shape: tuple[int, int]
) -> Iterator[Piece]:
    """The rows of a matrix whose labels, kept elsewhere, give it this shape."""

    def require(count: int, wanted: int, side: str) -> None:
        if count != wanted:
            raise InputError(
                f"there are {count:,} {side} here, and labels for {wanted:,}",
                "Use the labels of the same release, and check that the download is whole.",
                source.place(),
            )

    text, height = TextMatrix(source, manifest), 0
    require(text.width, shape[1], "columns")
    for piece in text.pieces():
        height += len(piece.rows)
        if piece.rows[-1] < shape[0]:
            yield piece
    require(height, shape[0], "rows")


def read_into(into: Array, source: Source, manifest: Manifest) -> Array:
    for piece in unlabelled_pieces(source, manifest, (into.shape[0], into.shape[1])):
        put_rows(into, piece.rows, piece.values)
    return into
