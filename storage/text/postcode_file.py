"""Reads one of GeoNames' postcode files, as text or as the zip in which it is published."""

import codecs
import zipfile
import zlib
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from domain.data.problems import InputError
from storage.disk.reading import ZIP_MARK, read_bytes

if TYPE_CHECKING:
    from domain.places.postcodes import Postcodes

_MOST_BYTES = 400_000_000  # the file for the whole world has less than half of this
_REMEDY = "Give a file from download.geonames.org/export/zip, such as DE.zip, as it comes."


def read_postcodes(path: Path) -> "Postcodes":
    from domain.places.postcodes import Postcodes

    content = read_bytes(path, _MOST_BYTES)
    parts = _unzipped(path, content) if content.startswith(ZIP_MARK) else [content]
    if not (postcodes := Postcodes(b"\n".join(map(_as_utf8, parts)))):
        raise InputError(f"{path} holds no postcodes with coordinates in GeoNames' form. {_REMEDY}")
    return postcodes


def _unzipped(path: Path, content: bytes) -> list[bytes]:
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            texts = [each for each in archive.infolist() if each.filename.lower().endswith(".txt")]
            if sum(each.file_size for each in texts) > _MOST_BYTES:
                raise InputError(f"{path} is too large to be a postcode file. {_REMEDY}")
            return [archive.read(each) for each in texts]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        raise InputError(f"{path} is damaged, or has a password. {_REMEDY}") from error


def _as_utf8(content: bytes) -> bytes:
    """Excel and Notepad may have saved it again, with a byte order mark."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace").encode()
    return content.removeprefix(codecs.BOM_UTF8)
