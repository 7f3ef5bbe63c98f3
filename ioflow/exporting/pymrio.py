"""A table as a folder that pymrio opens."""

import json
import re
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ioflow.arrays import dense
from ioflow.errors import InputError, Place
from ioflow.files.safe_output import scratch_beside
from ioflow.readers.formats.pymrio import INDEX
from ioflow.table.axis import Axis
from ioflow.table.table import Account, Table
from ioflow.words import listed

Frames: TypeAlias = dict[str, pd.DataFrame]
NO_REGION = "economy"  # pymrio needs one
_TEXT_UP_TO = 2000  # rows
# pandas would read these back from text as numbers or blanks, and a spreadsheet might run them.
_FRAGILE = re.compile(r"[-+=@.\d#]|(na|nan|n/a|null|none|inf|true|false|)$", re.IGNORECASE)


def write(table: Table, folder: Path) -> None:
    table.require_symmetric("a pymrio folder")
    table.require_base("a pymrio folder")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError("this is there already", "Export to a new folder.", Place(folder))
    accounts = {"factor_inputs": table.primary, **table.satellites}
    if odd := [
        name
        for name in table.satellites
        if not re.fullmatch(r"\w[\w ()-]*", name) or name == "factor_inputs"
    ]:
        raise InputError(
            f"{listed(odd)} cannot name an extension's folder", "Rename the satellite."
        )
    labels = [
        *table.sectors.codes,
        *table.categories.codes,
        *filter(None, table.sectors.region_names),
    ]
    labels += [item for account in accounts.values() for item in account.items]
    as_text = len(table.sectors) <= _TEXT_UP_TO and not any(map(_FRAGILE.match, labels))
    system, extensions = frames_of(table)
    ours = remarks_on(table)
    with scratch_beside(folder) as scratch:
        draft = scratch / "table"
        _save(draft, system, as_text, {"systemtype": "IOSystem", "ioflow": ours})
        for name, frames in extensions.items():
            _save(draft / name, frames, as_text, {"systemtype": "Extension", "name": name})
        if folder.exists():
            folder.rmdir()
        draft.rename(folder)


def frames_of(table: Table) -> tuple[Frames, dict[str, Frames]]:
    """The system's frames, and each extension's. `Z` may be the table's own memory."""
    sectors, buyers = _index(table.sectors, "sector"), _index(table.categories, "category")
    system = {
        "Z": pd.DataFrame(dense(table.flows), sectors, sectors, copy=False),
        "Y": pd.DataFrame(table.final_demand, sectors, buyers),
        "x": pd.DataFrame({"indout": table.output}, sectors),
        "unit": pd.DataFrame({"unit": table.units}, sectors),
    }
    accounts = {"factor_inputs": table.primary, **table.satellites}
    return system, {n: _extension(a, sectors, buyers) for n, a in accounts.items() if a.items}


def remarks_on(table: Table) -> dict[str, Any]:
    """What pymrio has no place for."""
    names = zip(table.sectors.codes, table.sectors.names, strict=True)
    accounts = table.satellites
    return {
        "no_region": NO_REGION,
        "names": {code: name for code, name in names if code != name},
        "splits": {name: account.splits for name, account in accounts.items() if account.splits},
        "indicators": {
            n: {"of": a.of, "factors": dict(a.factors)} for n, a in accounts.items() if a.of
        },
        "additive": [name for name, account in accounts.items() if account.additive],
    }


def _index(axis: Axis, name: str) -> pd.MultiIndex:
    regions = [region or NO_REGION for region in axis.regions]
    return pd.MultiIndex.from_arrays([regions, axis.codes], names=["region", name])


def _extension(account: Account, sectors: pd.Index, buyers: pd.Index) -> Frames:
    items = pd.Index(account.items, name="stressor")
    return {
        "F": pd.DataFrame(account.amounts, items, sectors),
        "F_Y": pd.DataFrame(account.final, items, buyers),
        "unit": pd.DataFrame({"unit": account.units}, items),
    }


def _save(folder: Path, frames: Frames, as_text: bool, about: dict[str, Any]) -> None:
    folder.mkdir()
    files = {}
    for key, frame in frames.items():
        name = f"{key}.{'txt' if as_text else 'parquet'}"
        frame.to_csv(folder / name, sep="\t") if as_text else frame.to_parquet(folder / name)
        levels = {"nr_index_col": str(frame.index.nlevels), "nr_header": str(frame.columns.nlevels)}
        files[key] = {"name": name, **levels}
    (folder / INDEX).write_text(json.dumps({"files": files, **about}, indent=2), encoding="utf-8")
