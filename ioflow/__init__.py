"""What happens to the economy if...? Input-output scenarios from YAML to Parquet.

These names are the whole Python interface. All else may change without notice.
"""

from ioflow.api.constructors import from_pymrio, load_table, make_table
from ioflow.api.folders import compare, read_results, run, validate
from ioflow.api.result import Result
from ioflow.api.solve import solve
from ioflow.api.table import Table
from ioflow.errors import IoflowError
from ioflow.version import __version__

__all__ = [
    "IoflowError",
    "Result",
    "Table",
    "__version__",
    "compare",
    "from_pymrio",
    "load_table",
    "make_table",
    "read_results",
    "run",
    "solve",
    "validate",
]
