"""Reads any kind of workbook. Formulas give their saved values, and merged cells are filled."""

import io
import posixpath
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

from domain.data import limits
from domain.data.problems import InputError
from storage.cells.raw_sheet import RawSheet
from storage.disk.reading import OLD_OFFICE_MARK
from storage.workbook.ods import ods_sheets
from storage.workbook.xls import xls_sheets
from storage.workbook.xlsb import xlsb_sheets
from storage.workbook.xlsx import xlsx_sheets

_READERS = {"workbook.xml": xlsx_sheets, "workbook.bin": xlsb_sheets, "content.xml": ods_sheets}
_SAVE_AS = "Open it in Excel or LibreOffice, and save it as .xlsx"


def read_workbook(name: str, content: bytes) -> list[RawSheet]:
    if content.startswith(OLD_OFFICE_MARK):
        with refusing(f"{name} has a password, or is damaged. {_SAVE_AS} without one."):
            return xls_sheets(content)
    with refusing(f"{name} is not a workbook, or is damaged. {_SAVE_AS}."):
        archive = _opened(name, content)
        parts = set(map(_base_name, archive.namelist()))
        return next(read for part, read in _READERS.items() if part in parts)(archive, content)


def files_in_zip(name: str, content: bytes) -> dict[str, bytes] | None:
    """The files in a zip, or None if it is a workbook, which is a zip too."""
    if content.startswith(OLD_OFFICE_MARK):
        return None
    with refusing(f"{name} is not a workbook or a zip, has a password, or is damaged."):
        archive = _opened(name, content)
        if not _READERS.keys().isdisjoint(map(_base_name, archive.namelist())):
            return None
        return {part: archive.read(part) for part in archive.namelist() if _base_name(part)}


def _base_name(part: str) -> str:
    return posixpath.basename(part.replace("\\", "/")).lower()


@contextmanager
def refusing(message: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # zip, XML and a panic in the library share no other class
        raise InputError(message) from error


def _opened(name: str, content: bytes) -> ZipFile:
    archive = ZipFile(io.BytesIO(content))
    parts = archive.infolist()
    if (size := sum(part.file_size for part in parts)) > limits.UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to {limits.megabytes(size)}, and the limit is "
            f"{limits.megabytes(limits.UNPACKED_BYTES)}. Remove what is not a table."
        )
    if len({part.filename.lower() for part in parts}) < len(parts):
        raise ValueError("a part is there twice")
    return archive
