"""The rows of a CSV or TSV file, whatever its delimiter and encoding."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ioflow.errors import InputError
from ioflow.files.archives import Source
from ioflow.files.encodings import encoding_of, undecodable

_DELIMITERS = "\t;|,"  # the comma last: where another does as well, commas are in the numbers
_LONGEST_LINE = 50_000_000
_LINES_SNIFFED, _START = 40, 1 << 17
_DECLARATION = re.compile(r'"?sep=(.)"?\s*')  # Excel's, which it does not show as a row


@dataclass(frozen=True)
class Delimited:
    source: Source
    encoding: str
    delimiter: str

    @classmethod
    def of(cls, source: Source, encoding: str | None = None) -> "Delimited":
        with source.open() as stream:
            chunks = iter(lambda: stream.read(1 << 22) + stream.readline(1 << 22), b"")
            encoding = encoding_of(chunks, source.place(), encoding)
        return cls._sniffed(source, encoding, _LINES_SNIFFED)

    @classmethod
    def by_start(cls, source: Source, encoding: str | None = None) -> "Delimited":
        """Tell the dialect from the first lines alone, for a program's file that may be huge."""
        with source.open() as stream:
            start = stream.read(_START) + stream.readline(_START)
        encoding = encoding_of([start], source.place(), encoding)
        return cls._sniffed(source, encoding, min(_LINES_SNIFFED, start.count(b"\n") + 1))

    @classmethod
    def _sniffed(cls, source: Source, encoding: str, count: int) -> "Delimited":
        lines = list(islice(filter(str.strip, _lines(source, encoding)), count))
        declared = _DECLARATION.fullmatch(lines[0]) if lines else None
        if declared and declared[1] in _DELIMITERS:
            return cls(source, encoding, declared[1])
        return cls(source, encoding, max(_DELIMITERS, key=lambda d: _regularity(lines, d)))

    @property
    def splits_as_bytes(self) -> bool:
        """Whether a delimiter, a quote or a line end is one byte that is never part of a letter."""
        return self.encoding.startswith(("utf-8", "ascii", "cp125", "iso8859"))

    def rows(self) -> Iterator[list[str]]:
        lines = _lines(self.source, self.encoding)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            for row in reader:
                if reader.line_num > 1 or not _DECLARATION.fullmatch(self.delimiter.join(row)):
                    yield row
        except csv.Error:
            raise InputError(
                "a cell here never ends",
                "Look for a quotation mark that is not closed.",
                self.source.place(f"line {reader.line_num}"),
            ) from None


def _lines(source: Source, encoding: str) -> Iterator[str]:
    with source.open() as stream, io.TextIOWrapper(stream, encoding, newline="") as text:
        try:
            while line := text.readline(_LONGEST_LINE):
                if len(line) == _LONGEST_LINE or "\0" in line:
                    raise InputError(
                        "this is not a text table",
                        "Save it as CSV, or give it its true ending, such as .xlsx.",
                        source.place(),
                    )
                yield line
        except UnicodeError:
            raise undecodable(encoding, source.place()) from None


def _regularity(lines: list[str], delimiter: str) -> int:
    """How many lines a delimiter splits into the same number of cells."""
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths.values(), default=0) + 2 * widths.total()
