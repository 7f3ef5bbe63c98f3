"""What `solve` gives."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ioflow.api.folders import PathLike
from ioflow.api.table import Table, public_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from ioflow.api.result_table import Origin
    from ioflow.api.solved_scenario import SolvedScenario


class FramesByName(Mapping[str, "pd.DataFrame"]):
    """Each is made when it is first asked for, so that a loop pays only for what it reads."""

    def __init__(self, names: Iterable[str], frame: Callable[[str], "pd.DataFrame"]) -> None:
        self._names, self._frame = list(names), frame

    def __getitem__(self, name: str) -> "pd.DataFrame":
        if name not in self._names:
            raise KeyError(f"{name}: this result has {', '.join(self._names) or 'none'}")
        return self._frame(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<frames: {', '.join(self._names) or 'none'}>"


class Result:
    """A solved scenario. Its frames are those of the Parquet files that a run would write."""

    def __init__(self, solved: "SolvedScenario", origin: "Origin", is_named: bool) -> None:
        self._solved, self._origin, self._is_named = solved, origin, is_named
        self._frames: dict[str, pd.DataFrame] = {}
        self._table: Table | None = None

    @property
    def name(self) -> str:
        """What the `scenario` column holds."""
        return self._solved.described.name

    @property
    def results(self) -> "pd.DataFrame":
        """A row for each account, item, region and sector, with `base`, `value` and `change`."""
        return self._frame("results")

    @property
    def totals(self) -> "pd.DataFrame":
        """A row for each account and item, over all regions and sectors."""
        return self._frame("totals")

    @property
    def analyses(self) -> Mapping[str, "pd.DataFrame"]:
        """The frame of each analysis that was asked for."""
        return FramesByName(self._solved.analyses, self._frame)

    @property
    def breakdown(self) -> "pd.DataFrame | None":
        """The totals by part and year, if shocks have parts or years."""
        return self.files.get("breakdown")

    @property
    def taxes(self) -> "pd.DataFrame | None":
        """In the quantity models, a row for each tax, if there is any to report."""
        return self.files.get("taxes")

    @property
    def price_indexes(self) -> "pd.DataFrame | None":
        """In the price model, the index of each region's final demand categories."""
        return self.files.get("price_indexes")

    @property
    def files(self) -> Mapping[str, "pd.DataFrame"]:
        """Every frame, by the name of its file without `.parquet`."""
        return FramesByName(self._solved.files, self._frame)

    @property
    def warnings(self) -> list[str]:
        """Those of the table and of the scenario. A table's are raised only at its first solve."""
        return self._solved.computed.notes.texts

    @property
    def warning_codes(self) -> list[str | None]:
        """The kind of each warning, in the same order."""
        return [warning.code for warning in self._solved.computed.notes.warnings]

    @property
    def provenance(self) -> dict[str, Any]:
        """What provenance.json would hold, but for the list of outputs."""
        return self._solved.provenance_json()

    @property
    def table(self) -> Table:
        """The economy after a quantity model's shocks: its `base` is this result's `value`.

        Raises:
            IoflowError: For a result with years, with no base, or of prices.
        """
        if self._table is None:
            self._table = public_table(self._origin.table_after_shocks(), inherited=self.warnings)
        return self._table

    def wide(self, name: str, values: str = "value") -> "pd.DataFrame":
        """The analysis `coefficients`, `inverse` or `flows` as a matrix. Flows have `base` too."""
        from ioflow.api.matrices import wide_frame

        return wide_frame(self._solved, name, values)

    def plot(self, account: str = "output") -> "Axes":
        """The report's chart of the most affected sectors. Name one item as in `air / CO2`."""
        from ioflow.api.notebook import result_axes

        axes: Axes = result_axes(self._solved, account)
        return axes

    def report(self, path: PathLike) -> Path:
        """Write what `ioflow report` would: by its ending, .html, .xlsx or .docx."""
        from ioflow.api.save import save_report

        save_report(self._solved, Path(path))
        return Path(path)

    def save(self, folder: PathLike) -> Path:
        """Write a result folder that `show`, `report`, `compare` and `verify` open.

        It holds the figures as solved, whatever was since done to the frames. An earlier result
        there is replaced, and any other folder with files in it is refused. A result that was
        given no `name` takes the folder's.
        """
        from ioflow.api.save import default_name, save

        solved = self._solved if self._is_named else self._solved.renamed(default_name(folder))
        save(solved, Path(folder))
        self._solved = solved
        for frame in self._frames.values():
            if "scenario" in frame:
                frame["scenario"] = self.name
        return Path(folder)

    def _frame(self, file: str) -> "pd.DataFrame":
        if file not in self._frames:
            self._frames[file] = self._solved.arrow(file).to_pandas(use_threads=False)
        return self._frames[file]

    def __repr__(self) -> str:
        from ioflow.api.notebook import result_sentence

        return f"<ioflow.Result {self.name}: {result_sentence(self._solved)}>"

    def _repr_html_(self) -> str:
        from ioflow.api.notebook import result_html

        return result_html(self._solved)
