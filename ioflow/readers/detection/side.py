"""The rows of a table, or its columns: what each line is called, and which are only sums."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ioflow.arrays import Array
from ioflow.files.numerals import CellKind
from ioflow.grids.grid import Grid, last_digit
from ioflow.grids.labels import sector_labels
from ioflow.grids.subtotals import find_subtotals, same
from ioflow.vocabulary.meanings import (
    BROAD,
    FINAL_USERS,
    PARTS_OF_VALUE_ADDED,
    LineKind,
    Meaning,
    is_wordy,
    meaning,
)

_LONGEST_NAME = 120
_REPETITIVE = 0.3  # with fewer distinct labels than this share, a label line groups the lines
_OF_WHICH = 10  # a longer label says of what; a shorter one only heads such lines
_MAY_LEAD = FINAL_USERS | PARTS_OF_VALUE_ADDED
_FEW_FIGURES = 3  # with fewer, two lines may agree by chance
_LETTER_AND_DIGITS = re.compile(r"[A-Za-z]\d+")
_SMALL = 8  # lines; so few may be a textbook's, with round figures


@dataclass(frozen=True, eq=False)
class Side:
    grid: Grid  # turned, if need be, so that the lines are its rows
    lines: Sequence[int]  # with the empty ones that have a label
    across: Sequence[int]  # the other side's lines of figures
    labels: Sequence[int]  # the lines across these that hold their labels
    parts: int | None = None  # the label line that tells apart the parts of one sector

    @cached_property
    def texts(self) -> dict[int, dict[int, str]]:
        """For each label line, what it says of each line."""

        def said(label: int) -> list[str]:
            if self.parts is None:
                return self.grid.texts(self.lines, label)
            return sector_labels(self.grid, self.lines, label, self.parts)

        return {label: dict(zip(self.lines, said(label), strict=True)) for label in self.labels}

    @cached_property
    def keys(self) -> list[str]:
        """What pairs each line with one of the other side: its code, after its region if any."""
        codes = self.grid.texts(self.lines, self.labels[-1])
        if len(self.labels) == 1:
            return codes
        regions = self.grid.carried(self.lines, self.labels[0])
        return [code and f"{region}\0{code}" for region, code in zip(regions, codes, strict=True)]

    def label(self, line: int) -> str:
        """Its label as written, or else the text beside that: wages may have a name and no code."""
        last = self.labels[-1]
        beside = [c for c in (last + 1, last - 1) if 0 <= c < self.grid.shape[1]]
        beside = [c for c in beside if self.grid.kinds[line, c] == CellKind.TEXT]
        texts = (self.grid.text(line, column) for column in (*reversed(self.labels), *beside))
        return next(filter(None, texts), "")

    @cached_property
    def rounding(self) -> float:
        return last_digit(self.values(self.lines, self.across))

    @property
    def near(self) -> Sequence[int]:
        """The first half of the lines across. Sums are sought there: the rest may omit them."""
        return self.across[: max(2, len(self.across) // 2)]

    def values(self, lines: Sequence[int], across: Sequence[int]) -> Array:
        return self.grid.peek(lines, across)

    @cached_property
    def filled(self) -> set[int]:
        cells = self.grid.figures[np.ix_(self.lines, self.across)]
        return {line for line, row in zip(self.lines, cells, strict=True) if row.any()}

    @cached_property
    def _distinguishing(self) -> list[int]:
        """The label lines that tell lines apart, the farthest from the figures first."""

        def tells(label: int) -> bool:
            written = list(filter(None, self.texts[label].values()))
            return len(set(written)) > _REPETITIVE * len(written)

        telling = [label for label in self.labels if tells(label)] or list(self.labels)
        return sorted(telling, key=lambda label: (label < self.across[0], label))

    def label_texts(self, line: int) -> list[str]:
        """A line's labels, without a heading that stands over the next line too."""
        written = [label for label in self._distinguishing if self.texts[label][line]]
        following = self._following.get(line, line)
        spanning = [k for k in written[:-1] if k in self._tiers and not self.texts[k][following]]
        return [self.texts[label][line] for label in written if label not in spanning]

    @cached_property
    def _following(self) -> dict[int, int]:
        return dict(pairwise(self.lines))

    def name(self, line: int) -> str:
        """The label that is most like a name, joined up if it is wrapped over several cells."""
        texts = self.label_texts(line) or [self.texts[label][line] for label in self.labels]
        names = list(filter(is_wordy, texts))
        if not names:
            codes = [text for text in texts if text[:1].isalpha()] or list(filter(None, texts))
            return codes[-1] if codes else ""
        names = [text for text in names if "_" not in text] or names
        name = names.pop()
        while names and self.grid.flipped and _continues(name):
            name = f"{names.pop()} {name}"
        return name[:_LONGEST_NAME].strip()

    @cached_property
    def _meanings(self) -> dict[int, Meaning]:
        return {}

    def meaning(self, line: int) -> Meaning:
        """What a line is, by its name or else by its other labels."""
        if line not in self._meanings:
            self._meanings[line] = self._meaning(line)
        return self._meanings[line]

    @cached_property
    def _sector_codes(self) -> set[str]:
        """Codes like those of many sectors. Among products P01 to P60, P52 is not inventories."""
        alike = defaultdict(set)
        for texts in self.texts.values():
            for text in filter(_LETTER_AND_DIGITS.fullmatch, texts.values()):
                alike[text[0], len(text)].add(text)
        many = (k for k in alike.values() if sum(not meaning(code).known for code in k) > _SMALL)
        return set().union(*many)

    def _meaning(self, line: int) -> Meaning:
        texts = [text for text in self.label_texts(line) if text not in self._sector_codes]
        named = Meaning() if self.name(line) in self._sector_codes else meaning(self.name(line))
        if any(meaning(text).of_which and len(text) > _OF_WHICH for text in texts):
            return replace(named, of_which=True)
        if named.kind is not LineKind.UNKNOWN and named.kind not in BROAD:
            return named
        names = list(filter(is_wordy, texts))
        codes = [text for text in texts if text not in names]
        for text in [*reversed(names), " ".join(names), *codes]:
            other = meaning(text)
            if other.known and (not named.known or (other.kind not in BROAD and not named.total)):
                return replace(named, kind=other.kind, plainly=named.plainly or other.plainly)
        return named

    @cached_property
    def _headings(self) -> dict[int, list[str]]:
        """What stands over each line for several, the nearest tier first."""
        found: dict[int, list[str]] = {}
        tiers, section = dict.fromkeys(self.labels, ""), ""
        grouping = [label for label in self.labels if label not in self._distinguishing]
        for line in self.lines:
            if line not in self.filled:
                section = self.name(line)
            opened = False
            for label in self._distinguishing[:-1]:
                text = self.texts[label][line]
                if line == self.lines[0] and meaning(text).kind not in _MAY_LEAD:
                    continue  # a title may stand there
                if text or opened:
                    tiers[label], opened = text, True
            groups = (self.texts[label][line] for label in grouping)
            found[line] = list(filter(is_wordy, [*groups, *reversed(tiers.values()), section]))
        return found

    @cached_property
    def _tiers(self) -> set[int]:
        """Label lines that have words for only some lines, as merged cells leave them."""
        return {
            label
            for label in self._distinguishing
            if 2 * sum(map(bool, self.texts[label].values())) <= len(self.lines)
            and any(map(is_wordy, self.texts[label].values()))
        }

    def heading(self, line: int) -> tuple[str, LineKind]:
        """The nearest heading over a line that means something."""
        known = [(text, meaning(text).kind) for text in self._headings[line] if meaning(text).known]
        return min(known, key=lambda pair: pair[1] in BROAD, default=("", LineKind.UNKNOWN))

    @cached_property
    def _main_lines(self) -> list[int]:
        """The lines, but for "of which" and headings that repeat the one line under them."""
        lines = [line for line in self.lines if not self.meaning(line).of_which]
        values = self.values(lines, self.across)
        copies = (values[:-1] == values[1:]).all(axis=1)
        telling = np.count_nonzero(values[1:], axis=1) > _FEW_FIGURES
        if len(lines) > _SMALL:  # a line of a supply table may have just one figure
            telling |= np.abs(values[1:]).max(axis=1, initial=0) > 100 * self.rounding
        copies &= telling
        repeated = {lines[k] for k in np.flatnonzero(copies)}
        return [k for k in lines if k not in repeated or self.meaning(k).is_account_or_total]

    @cached_property
    def sums(self) -> dict[int, list[int]]:
        """Each line that adds up a run of its neighbours, with that run."""
        lines = self._main_lines
        named = [k for k, line in enumerate(lines) if self.meaning(line).total]
        near, whole = self.values(lines, self.near), self.values(lines, self.across)
        unseen = np.asarray(whole.any(axis=1) & ~near.any(axis=1))
        searches = [(near, set(named))]
        # Some services, and a supply table's last products, have all their figures in the far half.
        if unseen[named].any() or (unseen.any() and len(lines) > _SMALL):
            searches.append((whole, {k for k in named if unseen[k]}))
        found = {}
        for values, trusted in searches:
            for total, parts in find_subtotals(values, self.rounding, named).items():
                run = [lines[part] for part in parts]
                if len(run) > 1 and (total in trusted or self._adds_up(lines[total], run)):
                    found[lines[total]] = run
        return found

    def _adds_up(self, total: int, parts: list[int]) -> bool:
        across = [k for k in self.across if self.grid.numbers[total, k]]
        printed, summed = self.values([total], across)[0], self.values(parts, across).sum(axis=0)
        return len(across) >= _FEW_FIGURES and same(summed, printed, len(parts), self.rounding)

    @cached_property
    def leaves(self) -> list[int]:
        """The lines that could be sectors: no sums, parts of another line, or headings."""
        lines = [line for line in self._main_lines if line not in self.sums]
        models = [line for line in lines if line in self.filled][:2]  # one may hold a title
        needed = [label for label in self._distinguishing if label not in self._tiers]
        needed = [k for k in needed if models and all(self.texts[k][line] for line in models)]

        def labelled_like_a_sector(line: int) -> bool:
            return bool(needed) and all(self.texts[label][line] for label in needed)

        return [line for line in lines if line in self.filled or labelled_like_a_sector(line)]


def _continues(text: str) -> bool:
    """Whether a header is the end of one that is wrapped over several rows."""
    return text[0].islower() or text[0] in "(（"
