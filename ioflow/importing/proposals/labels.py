"""Which lines of two sides go together, by labels that are spelled a little differently."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, takewhile

from ioflow.grids.labels import MOST_PARTS, innermost
from ioflow.readers.detection.side import Side
from ioflow.readers.layout import Edge
from ioflow.vocabulary.meanings import is_wordy
from ioflow.words import without_leading_zeros

Keys = dict[int, str]  # by line
_CODE_AND_NAME = re.compile(r"(\S*\d\S*?|[A-Z]{1,3})[.:)]?\s+(?:[-–] )?(.*\w.*)")


@dataclass(frozen=True)
class Pairing:
    pairs: dict[int, int]
    numbered: bool  # by running numbers only, which go on past the sectors


@lru_cache(256)
def pairings(one: Side, other: Side) -> list[Pairing]:
    """The distinct ways in which the leaves pair up, the fullest first and running numbers last."""
    found: dict[tuple[tuple[int, int], ...], Pairing] = {}
    for keys in spellings(one):
        for other_keys in spellings(other):
            if len(pairs := _paired(keys, other_keys)) > 1:
                pairing = Pairing(pairs, _are_running_numbers([keys[line] for line in pairs]))
                if not pairing.numbered or tuple(pairs.items()) not in found:
                    found[tuple(pairs.items())] = pairing
    most = max((len(p.pairs) for p in found.values() if not p.numbered), default=0)
    ranked = sorted(found.values(), key=lambda p: (p.numbered, -len(p.pairs)))
    return [p for p in ranked if len(p.pairs) >= 0.7 * most]


@lru_cache(256)
def spellings(side: Side) -> list[Keys]:
    """Each label line as it stands, without a prefix such as CPA_, and as code and name apart."""
    found: list[Keys] = []
    for texts in (*side.texts.values(), *_indented(side, side.leaves).values()):
        labels = {line: texts[line] for line in side.leaves if texts[line]}
        for spelling in _respelled(labels):
            keys = {line: _key(text) for line, text in spelling.items()}
            if len(set(keys.values())) > max(1, len(keys) // 100) and keys not in found:
                found.append(keys)
    return found


def _indented(side: Side, lines: Sequence[int]) -> dict[int, Keys]:
    """The innermost label line and each line's name, if the names are spread over several."""

    def has_names(texts: Iterable[str]) -> bool:
        return sum(map(is_wordy, set(texts))) > 0.9 * len(lines)

    spoken = [k for k in side.labels if any(is_wordy(side.texts[k][line]) for line in lines)]
    if len(spoken) < 2 or any(all(side.texts[k][line] for line in lines) for k in spoken):
        return {}
    names = innermost(side.grid, lines, spoken[-1])
    return {spoken[-1]: dict(zip(lines, names, strict=True))} if has_names(names) else {}


def _respelled(labels: Keys) -> Iterator[Keys]:
    yield labels
    texts = list(labels.values())
    letters = zip(*texts[: max(2, len(texts) // 4)], strict=False)
    prefix = "".join(alike[0] for alike in takewhile(lambda found: len(set(found)) == 1, letters))
    if lead := re.match(r"[^\W\d_]+[\W_]+|[^\W\d_]{1,4}", prefix):
        for start in {lead[0], lead[0][:1]}:
            yield {k: text.removeprefix(start) for k, text in labels.items()}
    joined = {k: found for k, text in labels.items() if (found := _CODE_AND_NAME.fullmatch(text))}
    if 2 * len(joined) > len(labels):
        yield {k: found[1] for k, found in joined.items()}
        yield {k: found[2] for k, found in joined.items()}


@lru_cache(50_000)
def _key(text: str) -> str:
    return re.sub(r"^[-(]|[.)]$", "", without_leading_zeros(text)) or text


def _paired(keys: Keys, other: Keys) -> dict[int, int]:
    """Where a label repeats, the first goes with the first and the second with the second."""
    waiting = defaultdict(list)
    for line, key in reversed(other.items()):
        waiting[key].append(line)
    return {line: waiting[key].pop() for line, key in keys.items() if waiting.get(key)}


def _are_running_numbers(keys: Sequence[str]) -> bool:
    numbers = [int(key) for key in keys if key.isdecimal()]
    steps = [b - a for a, b in pairwise(numbers)]
    return len(numbers) >= 0.9 * len(keys) and steps.count(1) >= 0.9 * len(steps)


def repeats_of(side: Side, sectors: Sequence[int]) -> list[int]:
    """The other lines that are labelled as the sectors again, as a stacked import matrix is."""
    in_block, found = set(sectors), list[int]()
    others = [line for line in side.leaves if line not in in_block]
    for texts in side.texts.values():
        for bare in (str, _without_first_word):
            known = {_key(bare(texts[line])) for line in sectors} - {""}
            again = [line for line in others if _key(bare(texts[line])) in known]
            if 2 * len(known) > len(sectors) and len(again) > len(found):
                found = again
    return found if len(found) >= max(2, len(sectors) / 2) else []


def _without_first_word(text: str) -> str:
    return re.sub(r"^[^\W\d_]+[\W_]+|^[^\W\d_]+(?=\d)", "", text)


def codes_and_names(side: Side, sectors: Sequence[int]) -> tuple[list[int], int | None]:
    """The label line that tells the sectors apart, after that of their regions if it needs one."""
    written = side.texts | _indented(side, sectors)
    texts = {label: [written[label][line] for line in sectors] for label in side.labels}
    parts = [""] * len(sectors) if side.parts is None else side.grid.texts(sectors, side.parts)
    filled = [label for label in side.labels if all(texts[label])]
    wordy = [label for label in filled if 2 * sum(map(is_wordy, texts[label])) > len(sectors)]

    def merit(label: int) -> tuple[bool, bool, bool]:
        keys = list(map(_key, texts[label]))
        return (
            label in wordy,
            _are_running_numbers(keys),
            not any(key[:1].isalpha() for key in keys),
        )

    def names_for(codes: int) -> int | None:
        varied = [k for k in wordy if 2 * len(set(texts[k])) > len(set(texts[codes]))]
        return (
            None if codes in wordy else max(varied, key=lambda k: len(set(texts[k])), default=None)
        )

    ranked = sorted(filled, key=merit)
    for codes in ranked:
        if len(set(zip(texts[codes], parts, strict=True))) == len(sectors):
            return [codes], names_for(codes)
        for outer in side.labels:  # codes that repeat may be those of several regions
            regions = side.grid.carried(sectors, outer)
            grouped = all(regions) and _is_grid(regions, texts[codes])
            if grouped and len(set(zip(regions, texts[codes], strict=True))) == len(sectors):
                return [outer, codes], None if (names := names_for(codes)) == outer else names
    ranked.sort(key=lambda label: -len(set(texts[label])))
    return ranked[:1], names_for(ranked[0]) if ranked else None


def sector_edge(side: Side, sectors: Sequence[int]) -> Edge:
    """How the reader is to find these sectors' labels."""
    labels, names = codes_and_names(side, sectors)
    read = [*labels[-1:], *([] if names is None else [names])]
    indented = not all(side.texts[label][line] for label in read for line in sectors)
    parts = side.parts if labels else None
    if len(labels) == 1 and parts is None and not indented:
        parts = _line_that_tells_apart(side, sectors, labels[0])
    return Edge(sectors, labels, names, parts=parts, indented=indented)


def _line_that_tells_apart(side: Side, sectors: Sequence[int], codes: int) -> int | None:
    """Where a few codes repeat, the label line that says how their lines differ."""

    def tells(label: int) -> bool:
        return len({(side.texts[codes][k], side.texts[label][k]) for k in sectors}) == len(sectors)

    return None if tells(codes) else next(filter(tells, reversed(side.labels)), None)


def _is_grid(regions: Sequence[str], codes: Sequence[str]) -> bool:
    """Whether runs of one region each list much the same sectors."""
    runs = 1 + sum(a != b for a, b in pairwise(regions))
    if len(set(codes)) <= MOST_PARTS and len(codes) < 0.75 * runs * len(set(codes)):
        return False  # sectors, of which only some are in parts
    return 1 < runs == len(set(regions)) and 1 < len(set(codes)) <= 0.7 * len(codes)
