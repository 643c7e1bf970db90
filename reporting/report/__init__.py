"""A study as a PDF or slides for decision makers, or as a workbook with the full plan."""

from collections.abc import Collection, Sequence
from pathlib import Path
from tempfile import gettempdir
from typing import TYPE_CHECKING

from domain.comparisons.study import Study
from domain.data.problems import InputError
from domain.results.run import Run
from reporting.additions import NO_ADDITIONS, Additions
from reporting.formats import PAGE_FORMATS, REPORT_FORMATS, SECTIONS, suffix_of
from reporting.style import LIGHT, Palette
from storage.api import refuse_to_replace_a_chain, write_file

if TYPE_CHECKING:
    from reporting.report.slides.template import Template


def write_report(
    study: Study,
    path: Path | str,
    sections: Collection[str] = SECTIONS,
    palette: Palette = LIGHT,
    additions: Additions = NO_ADDITIONS,
    template: "Template | None" = None,
) -> list[str]:
    """The format follows the suffix. Returns a sentence for each part that is left out."""
    refuse_to_replace_a_chain(Path(path))
    if template:
        template.refuse_to_be_replaced_by(Path(path))
    if (suffix := suffix_of(path, REPORT_FORMATS)) == ".xlsx":
        from xlsxwriter.exceptions import FileCreateError

        from reporting.workbook.report import report_workbook

        try:
            content, notes = report_workbook(study, additions.tables(study))
        except (OSError, FileCreateError) as error:  # large sheets are gathered in temporary files
            raise InputError(
                f"{path} was not saved: the temporary folder {gettempdir()} could not be written, "
                "most likely because its disk is full. Free some space."
            ) from error
        write_file(path, content)
        return notes
    from reporting.report.report import Report

    report = Report(study, suffix, palette, additions, template)
    write_file(path, report.file(sections))
    return report.omissions(sections)


def write_comparison(named: Sequence[tuple[str, Run]], path: Path | str) -> None:
    from reporting.report.report import comparison_file

    write_file(path, comparison_file(named, suffix_of(path, PAGE_FORMATS)))
