"""What `inspect` says of a table: its contents, balance, national income and productivity."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ioflow.arrays import Array, Mask, ratio
from ioflow.errors import ComputeError
from ioflow.models.technique import Technique
from ioflow.solver.eigenvalues import dominant_eigenvalue
from ioflow.table.axis import Axis
from ioflow.table.checks import column_gaps, row_gaps
from ioflow.table.gdp import gdp, why_no_gdp
from ioflow.table.plausibility import plausibility_findings
from ioflow.table.table import Table
from ioflow.words import UNALLOCATED

_MINORS_UP_TO = 12


def inspection(table: Table) -> dict[str, Any]:
    """Describe a table as JSON. A figure that would add unlike units, or has no base, is null."""
    adds = table.has_base and table.one_unit
    primary = table.primary
    return {
        "kind": table.kind,
        "units": list(dict.fromkeys(table.units)),
        "has_base": table.has_base,
        "regions": [region for region in table.sectors.region_names if region],
        "sectors": _sector_entries(table, table.sectors, table.output),
        "products": None
        if table.supply is None
        else _sector_entries(table, table.products, table.product_output),
        "total_output": float(table.output.sum()) if adds else None,
        "final_demand": {
            code: total if adds else None for code, total in table.category_totals.items()
        },
        "primary_inputs": {
            item: float(total) if table.has_base else None
            for item, total in zip(primary.items, primary.amounts.sum(axis=1), strict=True)
        },
        "value_added": list(table.value_added),
        "wages": list(table.wages),
        "roles": table.roles.by_role(),
        "without_role": [*table.roles.categories(None), *table.roles.inputs(None)],
        "gdp": gdp(table),
        "why_no_gdp": why_no_gdp(table) or None,
        "valuation": table.valuation or None,
        "households": [group.name for group in table.households],
        "satellites": {
            name: {"items": list(account.items), "units": list(dict.fromkeys(account.units))}
            for name, account in table.satellites.items()
        },
        "balance": balance(table),
        "national_income": _national_income(table) if adds and table.columns_add_up else None,
        "productivity": _productivity(table),
        "plausibility": [asdict(finding) for finding in plausibility_findings(table)],
    }


def _sector_entries(table: Table, axis: Axis, output: Array) -> list[dict[str, Any]]:
    units = table.units if len(table.units) == len(axis) else (table.unit,) * len(axis)
    return [
        {
            "region": region,
            "code": code,
            "name": name,
            "unit": unit,
            "output": x if table.has_base else None,
        }
        for region, code, name, unit, x in zip(
            axis.regions, axis.codes, axis.names, units, output.tolist(), strict=True
        )
    ]


def balance(table: Table) -> dict[str, Any]:
    """The largest gap on each side, before it was called Unallocated."""
    worst_gaps: dict[str, Any] = {"rows": None, "columns": None}
    if table.has_base:
        is_unallocated = np.equal(table.categories.codes, UNALLOCATED)
        gaps = row_gaps(table) + table.final_demand[:, is_unallocated].sum(axis=1)
        if not is_unallocated.all():
            unallocated = np.abs(table.final_demand[:, is_unallocated]).sum(axis=1) > 0
            worst_gaps["rows"] = _largest_gap(
                gaps, table.product_output, table.products, unallocated
            )
    if table.columns_add_up:
        is_unallocated = table.primary.among((UNALLOCATED,))
        gaps = column_gaps(table) + table.primary.amounts[is_unallocated].sum(axis=0)
        if not is_unallocated.all():
            unallocated = np.abs(table.primary.amounts[is_unallocated]).sum(axis=0) > 0
            worst_gaps["columns"] = _largest_gap(gaps, table.output, table.sectors, unallocated)
    return worst_gaps


def _largest_gap(gaps: Array, output: Array, axis: Axis, unallocated: Mask) -> dict[str, Any]:
    gaps = gaps * unallocated if unallocated.any() else gaps
    worst = int(np.abs(gaps).argmax())
    exact = abs(gaps[worst]) <= 1e-12 * np.abs(output).max()
    return {
        "balanced": not unallocated.any(),
        "largest_gap": 0.0 if exact else float(gaps[worst]),
        "share_of_output": 0.0 if exact else float(ratio(abs(gaps[worst]), abs(output[worst]))),
        "sector": None if exact else axis.labels[worst],
    }


def _national_income(table: Table) -> dict[str, float]:
    spent, earned = float(table.final_demand.sum()), float(table.primary.amounts.sum())
    added = float(table.primary.amounts[table.primary.among(table.value_added)].sum())
    return {
        "final_demand": spent,
        "primary_inputs": earned,
        "gap": spent - earned,
        "value_added": added,
    }


def _productivity(table: Table) -> dict[str, Any]:
    system = Technique.of(table).by_product
    sums = system.a.weigh(np.ones(system.size))
    found: dict[str, Any] = {
        "largest_column_sum": float(sums.max()) if table.one_unit else None,
        "column_sums_below_one": bool(sums.max() < 1) if table.one_unit else None,
        "spectral_radius": None,
        "hawkins_simon": True,
        "reason": None,
        "leading_minors": None,
    }
    try:
        found["spectral_radius"] = dominant_eigenvalue(system.times, system.size)[0]
        system.require_productive()
    except ComputeError as error:
        found |= {"hawkins_simon": False, "reason": error.problems[0].message}
    if system.size <= _MINORS_UP_TO:
        leontief = np.eye(system.size) - system.a.full()
        found["leading_minors"] = [
            float(np.linalg.det(leontief[:k, :k])) for k in range(1, system.size + 1)
        ]
    return found
