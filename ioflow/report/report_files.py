"""Saving a report or a comparison, in the format that the file name asks for."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ioflow.analyses.registry import ANALYSES
from ioflow.errors import InputError, Place
from ioflow.files.encodings import encoding_of, undecodable
from ioflow.files.safe_output import escape_formula, replace_whole
from ioflow.notes import repeat_warnings
from ioflow.report import document
from ioflow.report.analyses import with_job_years
from ioflow.report.workbook import check_row_count, write_workbook
from ioflow.results.comparison import Comparison
from ioflow.results.folders import ResultFolder, find_results, outdated_warnings, refuse_overwriting
from ioflow.results.groups import GroupedResult, grouped_for_display

_MOST_ON_A_PAGE = 100  # scenarios
_NOT_PLAIN_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf")  # how such files begin


def _checked_suffix(path: Path, *allowed: str) -> str:
    ending = ".html" if path.suffix.lower() == ".htm" else path.suffix.lower()
    if ending not in allowed:
        hint = f"End its name in {' or '.join(allowed)}."
        raise InputError("ioflow cannot write this kind of file here", hint, Place(path))
    return ending


def _write_page(report: document.Document, path: Path) -> None:
    from ioflow.report.page import write_page  # matplotlib is slow to import

    write_page(report, path)


def save_report(
    paths: Sequence[Path],
    path: Path,
    by: Path | None = None,
    *,
    title: str = "",
    author: str = "",
    note: Path | None = None,
    template: Path | None = None,
) -> None:
    ending, results = _checked_suffix(path, ".html", ".xlsx", ".docx"), find_results(paths)
    refuse_overwriting(path, results)
    for what, source in {"groups": by, "note": note, "template": template}.items():
        if source and source.resolve() == path.resolve():
            raise InputError(f"this file holds the {what}", "Give another name.", Place(path))
    if template and ending != ".docx":
        hint = "End the report's name in .docx, or leave out --template."
        raise InputError("a template is for a report in Word", hint, Place(template))
    own_words = document.OwnWords(title.strip(), author.strip(), _paragraphs(note) if note else ())
    if by:
        results = grouped_for_display(results, by)
    for result in results:
        result.warn_if_damaged()
    most_rows = None if ending == ".xlsx" else _MOST_ON_A_PAGE
    report = replace(
        document.results_document(results, most_rows),
        own_words=own_words,
        cautions=outdated_warnings(results),
    )
    repeat_warnings(report.cautions)
    if ending == ".html":
        _write_page(report, path)
    elif ending == ".docx":
        from ioflow.report.word import write_word  # python-docx is needed for nothing else

        write_word(report, path, template)
    else:
        write_workbook(report, _frames(results, path), path)


def _paragraphs(note: Path) -> list[str]:
    """The paragraphs of a text file, which blank lines divide."""
    if not note.is_file():
        raise InputError("there is no such file", "Give --note a file of plain text.", Place(note))
    content = note.read_bytes()
    if content.startswith(_NOT_PLAIN_TEXT):
        raise InputError("a note is plain text, and this is not", "Save it as .txt.", Place(note))
    encoding = encoding_of([content], Place(note))
    try:
        text = "\n".join(content.decode(encoding).removeprefix("\ufeff").splitlines())
    except UnicodeDecodeError:
        raise undecodable(encoding, Place(note)) from None
    return [" ".join(part.split()) for part in re.split(r"\n\s*\n", text) if part.strip()]


def _frames(results: Sequence[ResultFolder], path: Path) -> dict[str, pd.DataFrame]:
    by_file: dict[str, list[pd.DataFrame]] = {"totals": []}
    rows = 0
    for result in results:
        for file in result.files:
            if not isinstance(result, GroupedResult):  # refused before it is read
                check_row_count(rows + len(result.stored(file)), path)
            frame = result.frame(file)
            if file in ("results", "totals") or (file in ANALYSES and ANALYSES[file].is_of_the_sum):
                frame = with_job_years(result, frame)
            if result.provenance.is_contribution and file in ("results", "totals"):
                frame = frame.drop(columns="value")  # base plus change is a level that never was
            by_file.setdefault(file, []).append(frame)
            check_row_count(rows := rows + len(by_file[file][-1]), path)
    return {file: pd.concat(frames, ignore_index=True) for file, frames in by_file.items()}


def save_comparison(comparison: Comparison, path: Path) -> None:
    ending = _checked_suffix(path, ".parquet", ".csv", ".html", ".xlsx")
    refuse_overwriting(path, [r for match in comparison.matches for r in match.results if r])
    if ending == ".html":
        _write_page(document.comparison_document(comparison), path)
    elif ending == ".xlsx":
        firsts = [next(filter(None, match.results)) for match in comparison.matches]
        check_row_count(sum(len(result.stored("results")) for result in firsts), path)
        frames = {file: comparison.frame(file) for file in ("totals", "results")}
        write_workbook(document.comparison_document(comparison), frames, path)
    else:
        rows = comparison.frame()
        with replace_whole(path) as draft:
            if ending == ".parquet":
                rows.to_parquet(draft, index=False)
            else:
                texts = [name for name in rows if not pd.api.types.is_numeric_dtype(rows[name])]
                rows.assign(**{n: rows[n].map(escape_formula) for n in texts}).to_csv(
                    draft, index=False
                )
