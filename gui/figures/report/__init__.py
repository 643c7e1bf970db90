"""A study as a PDF or slides for the people who sign, or as a workbook with the full plan."""

from collections.abc import Collection, Sequence
from pathlib import Path

from domain.results.run import Run
from domain.study.study import Study
from gui.figures.formats import PAGE_FORMATS, REPORT_FORMATS, SECTIONS, suffix_of
from gui.figures.style import LIGHT, Palette
from storage.api import refuse_to_replace_a_chain, report_workbook, write_file


def write_report(
    study: Study,
    path: Path | str,
    sections: Collection[str] = SECTIONS,
    palette: Palette = LIGHT,
) -> list[str]:
    """The format follows the suffix. Gives a sentence on each part that could not be shown."""
    refuse_to_replace_a_chain(Path(path))
    if (suffix := suffix_of(path, REPORT_FORMATS)) == ".xlsx":
        write_file(path, report_workbook(study))
        return []
    from gui.figures.report.report import Report

    report = Report(study, suffix, palette)
    write_file(path, report.file(sections))
    return report.omissions(sections)


def write_comparison(named: Sequence[tuple[str, Run]], path: Path | str) -> None:
    from gui.figures.report.report import comparison_file

    write_file(path, comparison_file(named, suffix_of(path, PAGE_FORMATS)))
