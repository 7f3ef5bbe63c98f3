"""A zip's member, inflated by ISA-L where it is installed: in about half of zlib's time."""

import io
import struct
import zipfile
import zlib
from typing import IO, Any

fast_zlib: Any
try:
    from isal import isal_zlib

    fast_zlib = isal_zlib
except ImportError:  # it is built for x86 and ARM only
    fast_zlib = zlib

_LOCAL_HEADER = struct.Struct("<26xHH")  # it ends with the lengths of the two fields that follow
_PACKED_AT_ONCE = 1 << 20


class Inflated(io.RawIOBase):
    """The zipfile module cannot be given another inflater, so this reads past it."""

    def __init__(self, archive: IO[bytes], entry: zipfile.ZipInfo) -> None:
        archive.seek(entry.header_offset)
        archive.seek(sum(_LOCAL_HEADER.unpack(archive.read(_LOCAL_HEADER.size))), io.SEEK_CUR)
        self._archive, self._entry = archive, entry
        self._inflater = fast_zlib.decompressobj(-zlib.MAX_WBITS)
        self._unread, self._size, self._checksum = entry.compress_size, 0, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._inflate(len(buffer))
        self._size += len(data)
        self._checksum = fast_zlib.crc32(data, self._checksum)
        is_whole = (self._size, self._checksum) == (self._entry.file_size, self._entry.CRC)
        if self._size > self._entry.file_size or (self._inflater.eof and not is_whole):
            raise zipfile.BadZipFile("its checksum is wrong")
        buffer[: len(data)] = data
        return len(data)

    def _inflate(self, most: int) -> bytes:
        while not self._inflater.eof:
            if not (packed := self._inflater.unconsumed_tail):
                # What is not used is copied at each call, so a small read takes little.
                packed = self._archive.read(min(self._unread, most, _PACKED_AT_ONCE))
                self._unread -= len(packed)
            try:
                data: bytes = self._inflater.decompress(packed, most)
            except fast_zlib.error:
                raise zipfile.BadZipFile("it is damaged") from None
            if data:
                return data
            if not packed and not self._inflater.eof:
                raise EOFError("it is cut short")
        return b""
