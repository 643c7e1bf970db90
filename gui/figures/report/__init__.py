"""A run as a workbook with the full plan, or as a PDF for the people who sign."""

from pathlib import Path

from domain.results.run import Run
from gui.figures.formats import REPORT_FORMATS, suffix_of
from gui.figures.style import drawing_lock
from storage.api import refuse_to_replace_a_chain, report_workbook, write_file


def write_report(run: Run, path: Path | str, stale: bool = False) -> None:
    """The format follows the suffix. A `stale` report says that the data has changed since."""
    refuse_to_replace_a_chain(Path(path))
    if suffix_of(path, REPORT_FORMATS) == ".xlsx":
        content = report_workbook(run, stale)
    else:
        with drawing_lock:
            from gui.figures.report.pdf import pdf

            content = pdf(run, stale)
    write_file(path, content)
