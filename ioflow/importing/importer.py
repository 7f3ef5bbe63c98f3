"""`ioflow import`: a file becomes a table folder, with a manifest and a page to review."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

from ioflow.config.table_files import MANIFEST, find_table, read_table_files, sidecar
from ioflow.config.table_location import TableLocation
from ioflow.errors import InputError, IoflowError, Place, display_path
from ioflow.importing import folder, manifest_draft
from ioflow.importing.decision import Decision, Question, decide, describe_readings
from ioflow.importing.evidence.verdict import WeighedReading
from ioflow.importing.guesses import Guess, guesses, layout_notes, satellites_guess, sentence
from ioflow.importing.marking import marking_data
from ioflow.importing.named_formats import households_of, keys_of_download
from ioflow.importing.printed_satellites import PrintedSatellite, printed_satellites
from ioflow.importing.reading import Reading, manifest_of, read_with
from ioflow.importing.request import Request
from ioflow.importing.review import Review
from ioflow.importing.roles import roles_key
from ioflow.importing.sam import find_sam
from ioflow.importing.sheet_picture import Picture, picture
from ioflow.importing.sources import Sources
from ioflow.notes import collect_notes, repeat_notes, warn
from ioflow.readers.build import build_with_parents
from ioflow.readers.formats.download import UnknownEditionError
from ioflow.readers.formats.registry import recognise
from ioflow.readers.matrix_files import conventional_files
from ioflow.table.plausibility import plausibility_findings
from ioflow.table.table import Table
from ioflow.words import listed

_MOST_LISTED = 30
_HAVE_LOOKALIKES = ("wiod", "adb", "oecd-icio")  # national tables have their titles or codes
_MOST_BYTES = 50_000_000  # a larger download is the database that it seems to be


@dataclass(frozen=True, eq=False)
class Imported:
    table: Table
    notes: Sequence[str]


def import_table(request: Request, to: Path) -> Imported:
    files = [Path(os.path.abspath(file)) for file in request.files]
    request = replace(request, files=files)
    if len({file.name for file in files}) < len(files):
        raise InputError("two of the files have the same name", "Rename one of them.")
    folder.check_destination(to, folder.copies_by_name(*files))
    if len(files) == 1 and (imported := _import_without_search(request, to)):
        return imported
    if keys := keys_of_download(request):
        text = manifest_draft.manifest_text(keys | request.reading)
        note = f"The format {keys['format']}."
        copies = folder.copies_by_name(*files)
        try:
            return _import_with_manifest(files[0], copies, text, note, to, keys | request.reading)
        except UnknownEditionError:  # the search would lose its regions, or miss what it lacks
            raise
        except InputError:
            is_lookalike = keys["format"] in _HAVE_LOOKALIKES
            if is_lookalike and (imported := _import_if_search_is_sure(request, to)):
                return imported
            raise
    if request.select:
        raise InputError("--select is for the named formats", "Try --sheet or --year.")
    sources = Sources.of(request)
    if sam := find_sam(sources, request):
        made = list(sam.guesses(request))
        text = manifest_draft.manifest_text({"title": sam.titles.title or None}, made)
        copies, note = folder.copies_by_name(*files), f"Took {sam.description}."
        return _import_with_manifest(files[0], copies, text, note, to, guessed=made)
    with collect_notes():
        outcome = decide(sources, request)
    if isinstance(outcome, Question):
        _write_draft_and_ask(outcome, sources, request, to)
    return _write_table_folder(outcome, sources, request, to)


def _import_if_search_is_sure(request: Request, to: Path) -> Imported | None:
    """Import a file that a named format claimed and could not read."""
    is_small = all(file.is_file() and file.stat().st_size < _MOST_BYTES for file in request.files)
    if request.select or len(request.files) > 2 or not is_small:
        return None
    try:
        with collect_notes() as notes:
            sources = Sources.of(request)
        with collect_notes():
            outcome = decide(sources, request)
    except InputError:
        return None
    if isinstance(outcome, Question):
        return None
    repeat_notes(notes)
    return _write_table_folder(outcome, sources, request, to)


def _import_without_search(request: Request, to: Path) -> Imported | None:
    """Import a file that has its manifest, or a folder of matrices. These need no search."""
    (path,) = request.files
    written = path / MANIFEST if path.is_dir() else sidecar(path)
    if written.is_file() and not (request.sheets or request.all_marks):
        files = [
            file
            for file in read_table_files(TableLocation(path.name, path)).files
            if file != written
        ]
        if all(file.is_relative_to(written.parent) for file in files):
            copies = {file: file.relative_to(written.parent) for file in files}
            folder.check_destination(to, copies)
            note = f"Took the manifest beside it, {written.name}."
            return _import_with_manifest(path, copies, written.read_text("utf-8-sig"), note, to)
    if not (matrices := conventional_files(path)) or recognise(path):
        return None
    keys = {"matrices": {key: f"{path.name}/{file.name}" for key, file in matrices.items()}}
    text = manifest_draft.manifest_text(keys | request.reading, [manifest_draft.SATELLITES])
    return _import_with_manifest(path, folder.copies_by_name(path), text, "Labelled matrices.", to)


def _import_with_manifest(
    path: Path,
    copies: folder.Copies,
    text: str,
    note: str,
    to: Path,
    download: dict[str, Any] | None = None,
    guessed: Sequence[Guess] = (),
) -> Imported:
    """Make the folder from a known manifest. `download` has the keys of a named format."""
    originals: dict[object, Path] = {
        (to / name).absolute(): file for file, name in copies.items() if download
    }
    trial = to / f".{MANIFEST}"
    with folder.with_copies(to, copies):
        try:
            trial.write_text(text, encoding="utf-8")
            table = build_with_parents(find_table(trial.absolute()))
        except IoflowError as error:  # there is nothing to finish by hand
            places = [problem.place or Place(path) for problem in error.problems]
            error.problems = tuple(
                replace(problem, place=Place(originals.get(place.file, path), cell=place.cell))
                for problem, place in zip(error.problems, places, strict=True)
            )
            raise
        finally:
            trial.unlink(missing_ok=True)
        if download:
            text = manifest_draft.manifest_text(download | {"year": table.year})
            roles = Guess("roles", "By the database's own labels.", {"roles": roles_key(table)})
            made = [roles, *households_of(table), manifest_draft.SATELLITES]
            text += "\n" + manifest_draft.manifest_text({}, made)
        folder.finish(
            to,
            text,
            Review(path.name, note, guesses=guessed, findings=plausibility_findings(table)).page(),
        )
    return Imported(table, [note, *_left_for_the_user(guessed)])


def _write_table_folder(
    decision: Decision, sources: Sources, request: Request, to: Path
) -> Imported:
    chosen = decision.chosen
    reading, made = chosen.reading, list(guesses(chosen, request))
    took = f"Took {reading.description}."
    others = [f"--pick {k}: {one.reading.description}" for k, one in decision.others.items()]
    table, printed = _with_satellites(reading, printed_satellites(reading, sources), sources)
    made += [satellites_guess(printed)] if printed else [manifest_draft.SATELLITES]
    text = manifest_draft.manifest_text({"title": reading.titles.title or None}, made)
    published = [sentence(chosen.published.text)] if chosen.published else []
    review = _review(chosen, sources, request, " ".join([took, *published]))
    marking = marking_data(sources.grids, request, reading.proposal, to, is_draft=False)
    review = replace(review, guesses=made, others=others[:_MOST_LISTED], marking=marking)
    with folder.with_copies(to, folder.copies_by_name(*request.files)):
        folder.finish(to, text, review.page())
    repeat_notes(reading.notes)
    _warn_of_doubts(decision, request)
    notes = [took, *layout_notes(chosen)]
    if income := chosen.total_income:
        notes.append(f"Took total_income: {income.value}, which reproduces {income.source}.")
    notes += [f"Took {one.name} as a satellite: {one.grounds}." for one in printed if one.is_taken]
    notes += _left_for_the_user(made)
    if others:
        notes.append("To take another, import to a new folder with --sheet NAME, or with:")
        notes += [f"  {other}" for other in others[:_MOST_LISTED]]
    unit = reading.titles.unit
    return Imported(_in_unit(table, unit.value if unit else ""), notes)


def _with_satellites(
    reading: Reading, printed: Sequence[PrintedSatellite], sources: Sources
) -> tuple[Table, list[PrintedSatellite]]:
    """Read each satellite as `run` will. One that fails, or warns, is left to the user."""
    table, tried = reading.table, []
    for one in printed:
        if one.is_taken:
            try:
                with_it, notes = read_with(reading, {"satellites": {one.name: one.keys}}, sources)
                doubts = [text for text in notes.texts if text not in reading.notes.texts]
            except IoflowError as error:
                doubts = [error.problems[0].message]
            if doubts:
                tried.append(
                    replace(one, grounds=f"{one.grounds}, but {doubts[0]}", is_taken=False)
                )
                continue
            roles = {**table.roles.of_satellites, **with_it.roles.of_satellites}
            table = replace(
                table,
                satellites={**table.satellites, **with_it.satellites},
                roles=replace(table.roles, of_satellites=roles),
            )
        tried.append(one)
    return table, tried


def _left_for_the_user(made: Sequence[Guess]) -> list[str]:
    topics = [guess.topic for guess in made if guess.left_out]
    return [f"Left for you to give or check: {', '.join(topics)}."] if topics else []


def _in_unit(table: Table, unit: str) -> Table:
    primary = replace(table.primary, units=(unit,) * len(table.primary.items))
    return replace(table, units=(unit,) * len(table.units), primary=primary)


def _warn_of_doubts(decision: Decision, request: Request) -> None:
    chosen = decision.chosen
    reading, year = chosen.reading, chosen.reading.titles.year
    for fault in decision.overruled:
        warn(
            "taken-as-marked",
            f"the table was taken as you marked it, but {fault}. Check the ranges in review.html, "
            "and correct them in table.yaml",
        )
    if not chosen.is_confirmed:
        warn(
            "unconfirmed-reading",
            "the file prints no output or other totals, so nothing in it confirms this reading: "
            "check it in review.html",
        )
    if reading.proposal.coefficients:
        warn(
            "coefficients-or-flows",
            "these seem to be coefficients, and not flows: table.yaml has `values: "
            "coefficients`, which you should delete if they are flows",
        )
    if reading.accounts.unplaced:
        warn(
            "value-added-unsure",
            f"{listed(reading.accounts.unplaced)} was not counted in value added, as nothing "
            "shows what it is: if it belongs there, add it to `value_added` in table.yaml",
        )
    for doubt in reading.accounts.doubts.values():
        warn("role-unsure", doubt)
    twins = [k for k, other in decision.others.items() if other.is_twin_of(chosen)]
    if twins and not request.pick:
        warn(
            "first-table-taken",
            f"the first of {len(twins) + 1} like tables was taken, as no title tells them apart: "
            f"check its year, region and prices against --pick {twins[0]}",
        )
    years = filter(None, (one.reading.titles.year for one in decision.others.values()))
    if year and any(other.value != year.value for other in years) and not request.pick:
        warn(
            "year-chosen",
            f"the file has several years, and {year.value} was taken: choose with --year",
        )


def _write_draft_and_ask(
    question: Question, sources: Sources, request: Request, to: Path
) -> NoReturn:
    file, why = request.files[0], question.why
    summary = f"ioflow cannot be sure where the table is: {why}. {question.advice}"
    if question.readings:
        best = question.readings[0]
        text = manifest_draft.manifest_text({}, guesses(best, request))
        review = _review(best, sources, request, summary)
        others = [
            one.reading.description + (f". To take it, add: {hint}" if hint else "")
            for one, hint in zip(question.readings, question.hints, strict=True)
        ]
        review = replace(review, others=others if any(question.hints) else others[1:])
    else:
        keys = {"file": file.name, "sheet": next(iter(request.sheets), None)}
        text = f"{manifest_draft.manifest_text(keys)}{manifest_draft.ADDRESSES_TO_FILL}\n"
        review = Review(file.name, summary)
    likeliest = question.readings[0].reading.proposal if question.readings else None
    marking = marking_data(sources.grids, request, likeliest, to, is_draft=True)
    review = replace(review, unfinished=True, marking=marking)
    with folder.with_copies(to, folder.copies_by_name(*request.files)):
        folder.finish(to, manifest_draft.unfinished(text, why), review.page())
    by_hand = (
        f"Or open {display_path(to / folder.REVIEW)}, and mark the blocks by clicking: it gives "
        f"the command. {display_path(to / MANIFEST)} may also be finished by hand."
    )
    hint = "\n".join([*describe_readings(question), question.advice, by_hand])
    raise InputError(f"ioflow cannot be sure where the table is: {why}", hint, Place(file))


def _review(one: WeighedReading, sources: Sources, request: Request, summary: str) -> Review:
    reading = one.reading
    manifest = manifest_of(reading.proposal, reading.accounts)
    parts = {"Use": manifest.use, "Supply": manifest.supply, "Make": manifest.make}
    pictures: list[Picture] = [
        picture(name, keys, reading.table, sources.open_grid)
        for name, keys in (parts if manifest.use else {"Table": manifest}).items()
        if keys
    ]
    return Review(
        title=reading.titles.title or request.files[0].name,
        summary=summary,
        pictures=pictures,
        guesses=list(guesses(one, request)),
        evidence=one.evidence,
        findings=reading.findings,
    )
