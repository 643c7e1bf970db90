"""Writing a diagram or a report to the file that the user named."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from domain.problems import InputError

REPORT_FORMATS = {".pdf": "PDF for the people who sign", ".xlsx": "Workbook with the full plan"}


def suffix_of(path: Path | str, formats: Collection[str]) -> str:
    """The format that a file's name asks for. Also fails now if its folder does not exist."""
    path = Path(path)
    if path.suffix.lower() not in formats:
        *others, last = formats
        raise InputError(f"The name {path.name} must end in {', '.join(others)} or {last}.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Create it, or choose another.")
    return path.suffix.lower()


def write_whole(path: Path | str, content: bytes) -> None:
    """A failure leaves any earlier file as it was."""
    target = Path(path).resolve()
    draft = target.with_name(f".chainplan-{os.getpid()}-{id(content)}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(
            f"{path} could not be written: {error.strerror}. "
            "Close it if another program has it open, or choose another place."
        ) from error
