"""Which encoding a text file was saved in."""

import codecs
import re
from collections.abc import Iterable

from ioflow.errors import InputError, Place
from ioflow.notes import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A few labels are too little for statistics, but they are written in one language's alphabet.
_ALPHABETS = {
    "cp1252": ("àâæçéèêëîïôœùûü", "äöüßé", "áéíñóúü", "ãõáàâçéêíóôú", "åæøäöé", "àèéìòù"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľĺôŕ", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıöşüi̇â",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
}
_PUNCTUATION = set("\xa0–—‘’“”„…€£°²³·×§«»ºª")
_JAPANESE = re.compile(rb"[\x81-\x83\x87-\x98][\x40-\x7e\x80-\xfc]")
_ENOUGH = 200_000


def encoding_of(chunks: Iterable[bytes], place: Place, given: str | None = None) -> str:
    """The encoding: by a byte order mark, else as given, else one that makes sense of the bytes."""
    sample = b""
    for number, chunk in enumerate(chunks):
        if number == 0 and (stated := _stated(chunk) or given):
            return stated
        if not chunk.isascii():
            sample += b"\n".join(line for line in chunk.splitlines() if not line.isascii())
        if len(sample) > _ENOUGH:
            break
    if _decoded(sample, "utf-8") is not None:
        return "utf-8"
    guess = _guessed(sample[: 5 * _ENOUGH])
    if guess is None:
        raise InputError("the file is not text in any known encoding", "Save it as UTF-8.", place)
    warn(
        "encoding-guessed",
        f"{place.file.name} is not UTF-8, and was read as {guess}: "
        "if labels look wrong, set `encoding` or save it as UTF-8",
    )
    return guess


def undecodable(encoding: str, place: Place) -> InputError:
    return InputError(
        f"the file is not valid {encoding} text", "Save it as UTF-8, or correct `encoding`.", place
    )


def _stated(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2].count(0), start[1:400:2].count(0)
    if abs(even - odd) > len(start[:400]) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _guessed(sample: bytes) -> str | None:
    high = sum(byte > 127 for byte in sample)
    pairs = b"".join(_JAPANESE.findall(sample))
    if sum(b > 127 for b in pairs) > 0.7 * high and _decoded(sample, "cp932") is not None:
        wide = re.findall(r"[^\x00-\x7f]+", sample.decode("cp932"))
        if max(map(len, wide)) > 1:  # one alone is a Windows quote and the letter after it
            return "cp932"
    if 3 * sum(map(len, re.findall(rb"[\xc0-\xff]{4,}", sample))) > high:
        # Whole words of high bytes are another script.
        words = (_decoded(sample, "cp1253") or "").lower()
        greek = sum(map(words.count, "άέήίόύώς")) > 0.08 * high and words.count("ς") > 0
        if greek and not re.search(r"ς\w", words):
            return "cp1253"
        return _by_statistics(sample)
    scores = {page: _fit(_decoded(sample, page), page) for page in _ALPHABETS}
    best = max(scores, key=scores.__getitem__)  # the first of equals, which is the commonest
    return best if scores[best] > 0.5 else _by_statistics(sample)


def _fit(text: str | None, page: str) -> float:
    if text is None:
        return 0.0
    letters = [c for c in text.lower() if not c.isascii() and c not in _PUNCTUATION]
    letters += re.findall(
        r"[£²³·§](?=[a-z]{2})", text
    )  # in a word, these are another page's letters
    if not letters:
        return 1.0
    return max(sum(c in alphabet for c in letters) for alphabet in _ALPHABETS[page]) / len(letters)


def _by_statistics(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    pages = [f"cp{n}" for n in (1252, 1251, 1250, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)]
    words = b" ".join(re.findall(rb"[^,;\t\n]*[\x80-\xff][^,;\t\n]*", sample))
    match = from_bytes(words, cp_isolation=[*pages, "gb18030"]).best()
    if match and _decoded(sample, match.encoding) is not None:
        return match.encoding
    return "cp1252" if _decoded(sample, "cp1252") is not None else None
