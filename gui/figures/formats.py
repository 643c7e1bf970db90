"""Telling the format of a diagram or a report from the name of its file."""

import os
from collections.abc import Collection
from pathlib import Path

from domain.data.problems import InputError

REPORT_FORMATS = {".pdf": "PDF for the people who sign", ".xlsx": "Workbook with the full plan"}


def suffix_of(path: Path | str, formats: Collection[str]) -> str:
    """The format that a file's name asks for. Also fails now if its folder does not exist."""
    path = Path(path)
    if path.suffix.lower() not in formats:
        *others, last = formats
        raise InputError(f"The name {path.name} must end in {', '.join(others)} or {last}.")
    if not os.path.isdir(path.parent):
        raise InputError(f"There is no folder {path.parent}. Create it, or choose another.")
    return path.suffix.lower()
