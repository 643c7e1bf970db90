"""Writes records as CSV files, for the example."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from domain.data.problems import InputError
from storage.disk.atomic import write_files
from storage.disk.reading import refuse_existing


def write_records(
    folder: Path, files: Mapping[str, Iterable[Sequence[object]]], overwrite: bool
) -> None:
    refuse_existing(folder, overwrite)
    contents = {}
    for name, rows in files.items():
        csv.writer(text := io.StringIO()).writerows(rows)
        contents[folder / name] = text.getvalue().encode("utf-8-sig")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {folder} cannot be made: {error.strerror or error}."
        ) from error
    write_files(contents, overwrite)
