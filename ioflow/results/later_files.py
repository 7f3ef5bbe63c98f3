"""Files that ioflow now writes unasked, which an older result cannot be blamed for lacking."""

import re

# Each file, and the last version that did not write it. Columns need no list: two files are
# compared in the columns that both have.
_LAST_VERSION_WITHOUT = dict.fromkeys(("taxes", "tax_breakdown", "tax_additionality"), (1, 4, 0))


def is_later_file(file: str, lacking: str, having: str) -> bool:
    """Whether a file is new between the version that lacks it and the one that has it."""
    old, new = (tuple(map(int, re.findall(r"\d+", text)[:3])) for text in (lacking, having))
    return old < new and old <= _LAST_VERSION_WITHOUT.get(file, ())
