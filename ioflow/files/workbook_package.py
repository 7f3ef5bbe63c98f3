"""The parts of a zipped workbook, however their names are spelled."""

import io
import posixpath
import zipfile
from xml.etree import ElementTree


class WorkbookPackage:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        # Some programs write backslashes, or another case, and Excel opens those.
        self._entries = {_key(entry.filename): entry for entry in self._archive.infolist()}

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._entries

    @property
    def sizes(self) -> list[int]:
        return [entry.file_size for entry in self._entries.values()]

    def read(self, name: str) -> bytes:
        return self._archive.read(self._entries[_key(name)])

    def linked(self, ending: str, link: str) -> bytes:
        return self.read(self._target(ending, link))

    def _target(self, ending: str, link: str) -> str:
        """The part that one of the workbook's links leads to."""
        links = ElementTree.fromstring(self.read(f"xl/_rels/workbook.{ending}.rels"))
        target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
        return posixpath.normpath(posixpath.join("/xl", target))[1:]

    def xlsx_sheet(self, name: str) -> bytes:
        return self.read(self._xlsx_part(name))

    def with_xlsx_sheet(self, name: str, xml: bytes) -> bytes:
        """The workbook's bytes, with other contents for one sheet."""
        changed, data = _key(self._xlsx_part(name)), io.BytesIO()
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for key, entry in self._entries.items():
                archive.writestr(entry.filename, xml if key == changed else self.read(key))
        return data.getvalue()

    def _xlsx_part(self, name: str) -> str:
        book = ElementTree.fromstring(self.read("xl/workbook.xml"))
        entry = next(e for e in book.iterfind(".//{*}sheet") if e.get("name") == name)
        return self._target(
            "xml", next(value for key, value in entry.items() if key.endswith("}id"))
        )


def _key(name: str) -> str:
    return name.replace("\\", "/").lower()
