"""What happens to the economy if...? Input-output scenarios from YAML to Parquet.

These names are the whole Python interface. All else may change without notice.
"""

from ioflow.api import Table, compare, load_table, read_results, run
from ioflow.errors import IoflowError
from ioflow.version import __version__

__all__ = ["IoflowError", "Table", "__version__", "compare", "load_table", "read_results", "run"]
