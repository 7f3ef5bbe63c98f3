"""Comparing labels, guessing what one means, and putting labels and numbers into sentences."""

import math
import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

UNALLOCATED = "Unallocated"
BUILT_IN_ACCOUNTS = (
    "output",
    "product_output",
    "final_demand",
    "primary_input",
    "value_added",
    "household_income",
    "price",
)


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns), re.IGNORECASE)


# Names are only ever hints: they break ties in the arithmetic, and prompt warnings.
TOTAL = _any_of(
    r"(\b|_)(sub-?)?(totals?|totale[ns]?|totaal|totaux|sums?|summe|somme|suma)(\b|_)",
    r"gesamt|итого|всего|[計计]$",
)
OUTPUT = _any_of(
    r"^(total |gross |domestic |industry |commodity )*(outputs?|production)( at .*| \(.*)?$",
    r"^total (uses?|demand|sales|outlays?|inputs?|supply)( at .*| \(.*)?$",
    r"^(p1|out|go|x|output_bp)$|produktionswert|生産額",
    r"^(producci[oó]n|produzione)( total| bruta| (a )?precio.*)?$",
)
FINAL_OR_ADDED = _any_of(r"final|value.?added|valor a[gñ]|valeur ajout|primary|\bgva\b|\bgdp\b")
INTERMEDIATE = _any_of(r"interm[eé]di|vorleistung|内生")
IMPORTS = _any_of(r"(?<!production and )import(?!an)|einfuhr|invoer|輸入|进口|^p7(\b|_)")
EXPORTS = _any_of(r"export|esporta|ausfuhr|uitvoer|輸出|出口|^p6(\b|_)")
HOUSEHOLDS = _any_of(
    r"household|personal consumption|private consumption|m[ée]nages|hogares|haushalt|famiglie",
    r"huishoud|民間消費|p3.s14|^hfce$",
)
NON_PROFITS = _any_of(r"non.?profit|npish|serving|sin fines|non.?resident")
WAGES = _any_of(
    r"wages?\b|compensation|salar|remunera|rémunéra|labou?r|löhne|entgelt|lonen|雇用者所得|^d1$"
)
TAXES = _any_of(r"tax|impuesto|imp[oô]ts?\b|steuer|subsid|dut(y|ies)|derechos|税")
NOT_VALUE_ADDED = _any_of(
    IMPORTS.pattern,
    r"on (domestic )?products|product tax|sobre productos|sur les produits|gütersteuer|^d21|^tls$",
    r"_taxsub$|margins?\b|cif.? ?/? ?fob|purchases (abroad|on the domestic)",
)
NOT_A_SECTOR = _any_of(
    r"households?|imports|exports|labou?r|capital|wages|enterprises|(the )?rest of (the )?world",
    r"(grand |sub-?)?total( output| intermediate.*| uses?| supply)?|(gross )?value added",
    r"compensation of employees|operating surplus|savings?[- /]investment|final demand",
)
REMARKS = _any_of(
    r"^((foot)?notes?|comments?|remarks?|description|sources?|ref(erences?)?|status|memo)\b.{0,3}$",
    r"^(explanation|reason|(bemerk|anmerk)ung(en)?|kommentare?|remarques?|commentaires?)$",
    r"^(observa\w+|notas?|opmerking(en)?|uwagi|примечани[ея]|備考|备注|비고)$",
)
UNIT_HEADING = _any_of(r"^(units?|unit of measure|unités?|unidad(es?)?|einheit|eenheid|単位|单位)$")
JOBS = _any_of(r"employ|jobs?\b|persons|\bfte\b|\bemp\b")


def tidy(label: str) -> str:
    """A label as it is kept: trimmed, on one line."""
    return " ".join(label.replace("\u200b", "").replace("\ufeff", "").split())


def fold(label: str) -> str:
    """What is left of a label without its case and spacing."""
    return "".join(unicodedata.normalize("NFKC", label).casefold().split())


def unpadded(label: str) -> str:
    """What is left without leading zeros either."""
    return re.sub(r"^0+(?=\d)", "", fold(label))


def listed(labels: Iterable[str], most: int = 6) -> str:
    distinct = list(dict.fromkeys(labels))
    text = ", ".join(f'"{label}"' for label in distinct[:most])
    return text + (f" and {len(distinct) - most:,} more" if len(distinct) > most else "")


def suggestion(label: str, choices: Iterable[str]) -> str:
    """The nearest of the choices, or else what they are."""
    by_fold = {fold(choice): choice for choice in choices if choice}
    wanted = fold(label)[:200]
    near = get_close_matches(wanted, by_fold, 1)
    near = near or [key for key in by_fold if len(wanted) > 2 and wanted in key][:3]
    if near:
        return "Did you mean " + " or ".join(f'"{by_fold[key]}"' for key in near) + "?"
    return f"The choices are {listed(by_fold.values(), 12)}." if by_fold else "There are none."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def figure(value: float | None, scale: float | None = None, signed: bool = False) -> str:
    """A number to read: four significant digits of `scale`, the largest figure beside it."""
    if value is None or math.isnan(value):
        return ""
    scale = abs(value if scale is None else scale)
    if value == 0 or scale == 0:
        return "0"
    sign = "+" if signed else ""
    if not 1e-7 < scale < 1e18:
        return f"{value:{sign}.3g}"
    decimals = max(0, 3 - math.floor(math.log10(scale)))
    return f"{value:{sign},.{decimals}f}" if round(value, decimals) else "0"
