"""The keys that side files share: which lines to read, and what their columns are called."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, SerializationInfo, model_validator

from ioflow.config.base import Invalid, Schema
from ioflow.config.fields import DataFile, Label, Labels, or_short, resolve_path

ClassificationName = Literal["nace", "naics"]


class SideFileEntry(DataFile):
    column_keys: ClassVar[tuple[str, ...]] = ()  # the keys that name columns

    where: dict[Label, Labels] = Field(
        {}, description="The lines to read, by what these columns hold."
    )

    def __hash__(self) -> int:
        return hash((self.file, self.sheet))

    @property
    def named_columns(self) -> dict[str, tuple[str, ...]]:
        """The headings that each key names."""
        named = {key: getattr(self, key) for key in self.column_keys}
        return {key: (v,) if isinstance(v, str) else v for key, v in named.items() if v}


class ConcordanceFile(SideFileEntry):
    column_keys = ("code", "sector")

    code: Label | None = Field(None, description="The column of codes, or of globs.")
    sector: Label | None = Field(None, description="The column of the table's sectors.")


class GroupsFile(SideFileEntry):
    column_keys = ("sector", "region", "group")

    sector: Label | None = Field(None, description="The column of sectors.")
    region: Label | None = Field(None, description="Or the column of regions.")
    group: Label | None = Field(None, description="The column of their groups.")

    @model_validator(mode="after")
    def _groups_one_thing(self) -> Self:
        if self.sector:
            self.refuse(["region"], "does not go with `sector`")
        return self


class ListEntry(SideFileEntry):
    """Figures by sector. With `sector`, the file is a list with a line for each figure."""

    column_keys: ClassVar[tuple[str, ...]] = ("sector", "region", "item", "value")

    sector: Label | None = Field(None, description="In a list: the column of sectors or codes.")
    region: Label | None = Field(None, description="In a list: the column of regions.")
    item: Labels | None = Field(None, description="In a list: the column that names the items.")
    value: Labels | None = Field(None, description="In a list: the column of figures.")
    ignore: Labels | None = Field(
        None, description="Columns of the file or its concordance that do not bear on the figures."
    )

    @property
    def item_columns(self) -> dict[str, str]:
        """For an item that has a key of its own, as `taxes` has, its heading in the file."""
        named = self.named_columns.items()
        return {key: headings[0] for key, headings in named if key not in ListEntry.column_keys}

    @property
    def reads_every_column(self) -> bool:
        """Whether, with no `value`, each column of figures is an item."""
        return False

    @model_validator(mode="after")
    def _is_a_list(self) -> Self:
        if not self.sector:
            hint = "Name its column of sectors with `sector`."
            is_satellite = "items" in type(self).model_fields
            slip = " Or did you mean `items`?" if is_satellite else ""
            self.refuse(["item"], "names a column of a list", hint + slip)
            self.refuse(self.column_keys[1:], "is for a list", hint)
        if self.item and len(self.value or ()) > 1:
            hint = "Keep one, or leave out `item`, and each column is then an item."
            raise Invalid("a list with `item` has one column of figures", hint, "value")
        return self


class MarginsFile(ListEntry):
    column_keys = (*ListEntry.column_keys, "taxes", "producer")

    taxes: Label | None = Field(None, description="In a list: the heading of taxes on products.")
    producer: Label | None = Field(None, description="In a list: that of the producer's amount.")

    @property
    def reads_every_column(self) -> bool:
        return True


def _concordance(value: Any) -> Any:
    is_name = isinstance(value, str) and value.lower() in ("nace", "naics")
    if is_name and not resolve_path(value).is_file():
        return value.lower()
    return ConcordanceFile.model_validate(value)


def as_written(value: Any, info: SerializationInfo) -> Any:
    return value.plain(info.context or str) if isinstance(value, Schema) else value


AnyConcordance = Annotated[
    ClassificationName | ConcordanceFile | None,
    PlainValidator(_concordance, json_schema_input_type=str | ConcordanceFile),
    PlainSerializer(as_written),
    Field(description="`nace`, `naics`, or a file of codes and the table's sectors."),
]


class CodedEntry(ListEntry):
    """Figures that may be by the codes of another classification."""

    concordance: AnyConcordance = None
    weights: Label | None = Field(
        None, description="The satellite by which a code is shared among sectors. Default: output."
    )

    @model_validator(mode="after")
    def _weights_share_codes(self) -> Self:
        if not self.concordance:
            self.refuse(["weights"], "is for the codes of a `concordance`")
        return self


class AmountsFile(CodedEntry):
    """The totals by sector that a step needs."""

    unit: str = Field("", description="The figures' unit, where the file does not state it.")
    missing: Literal["error", "zero"] = Field("error", description="For a sector not in the file.")


SideData = Annotated[SideFileEntry, or_short(SideFileEntry)]
Groups = Annotated[GroupsFile, or_short(GroupsFile)]
Margins = Annotated[MarginsFile, or_short(MarginsFile)]
