"""Matrices as wide frames: a table's coefficients and inverse, and a result's files of cells."""

import numpy as np
import pandas as pd

from ioflow.api.from_frames import table_checks
from ioflow.api.solved_scenario import SolvedScenario
from ioflow.api.to_frames import index_of
from ioflow.errors import InputError
from ioflow.machine import require_memory
from ioflow.models.technique import Technique
from ioflow.table.axis import Axis
from ioflow.table.result_columns import LabelColumn
from ioflow.table.table import Table
from ioflow.words import suggestion

_MATRICES = ("coefficients", "inverse", "flows")


def coefficients_of(table: Table) -> pd.DataFrame:
    labels = index_of(table.products)
    require_memory(8 * len(labels) ** 2, f"the coefficients of {len(labels):,} sectors")
    return pd.DataFrame(Technique.of(table).by_product.a.full(), labels, labels, copy=False)


def inverse_of(table: Table) -> pd.DataFrame:
    labels, system = index_of(table.products), Technique.of(table).by_product
    require_memory(32 * len(labels) ** 2, f"the inverse of {len(labels):,} sectors")
    with table_checks():
        system.require_productive()
        return pd.DataFrame(system.solve(np.eye(len(labels))).T, labels, labels, copy=False)


def wide_frame(solved: SolvedScenario, name: str, values: str) -> pd.DataFrame:
    """A large matrix's file leaves out its zeros, and here they are again."""
    if name not in _MATRICES:
        raise InputError(f'"{name}" is not a matrix', suggestion(name, _MATRICES))
    if name not in solved.files:
        raise InputError(f'this result has no "{name}"', f'Solve with `analyses=["{name}"]`.')
    columns = solved.columns(name)
    figures = {key: data for key, data in columns.items() if isinstance(data, np.ndarray)}
    if values not in figures:
        raise InputError(f'"{name}" has no figures "{values}"', suggestion(values, list(figures)))
    labels, positions = [], []
    for end in ("from", "to"):
        regions, codes = columns[f"{end}_region"], columns[f"{end}_sector"]
        assert isinstance(regions, LabelColumn)
        assert isinstance(codes, LabelColumn)
        axis = Axis.of(codes.labels, regions=regions.labels)
        labels.append(index_of(axis))
        positions.append(codes.positions)
    matrix = np.zeros((len(labels[0]), len(labels[1])))
    matrix[tuple(positions)] = figures[values]
    return pd.DataFrame(matrix, labels[0], labels[1], copy=False)
