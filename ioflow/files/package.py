"""The parts of a zipped workbook, however their names are spelled."""

import io
import posixpath
import zipfile
from xml.etree import ElementTree


class Package:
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
        """The part that one of the workbook's links leads to."""
        links = ElementTree.fromstring(self.read(f"xl/_rels/workbook.{ending}.rels"))
        target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
        return self.read(posixpath.normpath(posixpath.join("/xl", target))[1:])

    def xlsx_sheet(self, name: str) -> bytes:
        book = ElementTree.fromstring(self.read("xl/workbook.xml"))
        entry = next(e for e in book.iterfind(".//{*}sheet") if e.get("name") == name)
        return self.linked(
            "xml", next(value for key, value in entry.items() if key.endswith("}id"))
        )


def _key(name: str) -> str:
    return name.replace("\\", "/").lower()
