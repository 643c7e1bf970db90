"""Choosing a report's format and sections, with a preview of its pages."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QCheckBox, QDialog, QFileDialog, QLabel, QWidget

from api import reports
from api.jobs import MissingAnalysis
from api.selection import stored_version, study_of
from domain.comparisons.study import Study
from domain.data.problems import InputError
from domain.results.run import Run
from domain.wording import count, listing
from gui import preferences
from gui.document import Document
from gui.files import exporting
from gui.files.choosing import ask_where_to_save, suggested_path
from gui.solving.runner import runner_for
from gui.solving.strip import ProgressStrip
from gui.widgets import ChoiceBox, button, dialogs, label, named, select, set_choices, show_text
from gui.widgets.canvas import to_image
from gui.widgets.layouts import STRETCH, Grow, column, container, row, scrolling
from gui.work import tasks
from reporting import style
from reporting.formats import (
    DIVIDER,
    REPORT_FORMATS,
    SECTIONS,
    TEMPLATE_FORMATS,
    draws_on,
    parts_of,
)
from reporting.report import write_report

if TYPE_CHECKING:
    from reporting.report.report import Report
    from reporting.report.slides.template import Template

_PAGE_WIDTH = 700
_BROWSE = "…"
_ABOUT_THE_OTHERS = (DIVIDER, "method")  # so they are drawn anew when the sections change
_WORKBOOK = "A workbook has every figure and the full plan, so it has no sections to choose."


class ReportDialog(QDialog):
    def __init__(self, document: Document, run: Run, parent: QWidget, suffix: str = ".pdf") -> None:
        super().__init__(parent.window())
        self.setWindowTitle("Report")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._document, self._run, self._owner = document, run, parent
        self._runner = runner_for(document)
        self._task: tasks.Task | None = None
        self._study: Study | None = None
        self._report: Report | None = None
        self._sheets: list[QLabel] = []
        self._missing: list[MissingAnalysis] = []
        self._drawn: dict[object, list[QImage]] = {}
        self.format = ChoiceBox("Format", 22)
        set_choices(self.format, REPORT_FORMATS)
        select(self.format, suffix)
        self.sections = {name: QCheckBox(title) for name, title in SECTIONS.items()}
        self.dark = QCheckBox("On a dark background")
        self.template = ChoiceBox("Template", 22)
        self.template.setToolTip("Your company's template. The preview does not show its logos.")
        self._templates: dict[str, Template] = {}  # those that were read, by their paths
        self._offer_templates("")
        self.missing_note = label(role="muted", wrap=True)
        self.work_button = button("Work these out", self.work_out, "play")
        self.size_note, self._pages = label(role="muted"), column(spacing=12)
        self._pages.setAlignment(Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignHCenter)
        self.export_button = button("Export…", self.export, "export-variant", "primary")
        self._lay_out()
        self.export_button.setDefault(True)
        self.format.activated.connect(self._restart)
        self.template.activated.connect(self._choose_template)
        self.dark.toggled.connect(self._restart)
        for tick in self.sections.values():
            tick.setChecked(True)
            tick.toggled.connect(self._show)
        self._runner.finished.connect(self._reload)
        self._runner.busy_changed.connect(self._show_missing)
        self._reload()

    def _lay_out(self) -> None:
        formats = label("Format", "strong"), self.format, self.template, self.dark
        sections = label("Sections", "strong"), column(*self.sections.values(), spacing=6)
        missing = self.missing_note, self.work_button
        side = container(column(*formats, *sections, *missing, STRETCH, spacing=10), width=250)
        preview = named(scrolling(self._pages), "Preview")
        preview.setMinimumWidth(_PAGE_WIDTH + 24)
        buttons = row(self.size_note, STRETCH, button("Close", self.reject), self.export_button)
        parts = Grow(row(side, preview, spacing=16)), ProgressStrip(self._document), buttons
        self.setLayout(column(*parts, spacing=10, margins=(18, 16, 18, 14)))
        self.resize(_PAGE_WIDTH + 330, min(max(self._owner.window().height() - 50, 560), 860))

    @property
    def chosen(self) -> list[str]:
        return [name for name, tick in self.sections.items() if tick.isChecked()]

    @property
    def _template(self) -> "Template | None":
        return self._templates.get(self._template_path) if self._is_slides else None

    @property
    def _is_slides(self) -> bool:
        return bool(self.format.currentData() == ".pptx")

    def _offer_templates(self, chosen: str) -> None:
        """Ours, the one that was last used, and a way to another."""
        last = {path: Path(path).name} if (path := preferences.slide_template()) else {}
        set_choices(
            self.template, {"": "ChainPlan's template", **last, _BROWSE: "Your own template…"}
        )
        select(self.template, chosen)
        self._template_path = chosen

    def _choose_template(self) -> None:
        path = self.template.currentData()
        if path == _BROWSE:
            kinds = f"PowerPoint ({' '.join(f'*{each}' for each in TEMPLATE_FORMATS)})"
            folder = str(preferences.last_folder())
            path = QFileDialog.getOpenFileName(self, "Choose a template", folder, kinds)[0]
            self._offer_templates(self._template_path)
            if not path:
                return
        if not path:
            self._offer_templates("")
            self._restart()
            return
        read = partial(reports.read_template, Path(path))
        tasks.run(read, partial(self._use_template, path), self._refuse_template, owner=self)

    def _use_template(self, path: str, template: "Template") -> None:
        self._templates = {path: template}
        preferences.set_slide_template(path)
        self._offer_templates(path)
        self._restart()

    def _refuse_template(self, error: Exception) -> None:
        self._offer_templates(self._template_path)
        if not isinstance(error, InputError):
            raise error
        dialogs.tell(self, "This template cannot be used", str(error))

    def _reload(self) -> None:
        """Read the study again. The run may have new findings, or a better one may replace it."""
        runs, result = self._document.runs, self._runner.last_result
        if self._study and result and result.job.about and result.job.about.id == self._run.id:
            self._run = result.best if result.best and result.job.kind.asks_what_if else self._run
        self._run = stored_version(runs, self._run) or self._run
        self._study = study_of(self._document.project, self._run)
        if self._runner.waiting and self._drawn:  # the preview waits for the last of the jobs
            self._show_missing()
        else:
            self._restart()

    def _restart(self) -> None:
        self._report, self._drawn = None, {}
        self._show()

    def _show_missing(self) -> None:
        has_pages = self.format.currentData() != ".xlsx"
        found = reports.missing(self._study, self._runner.settings) if self._study else ()
        self._missing = [
            each for each in found if draws_on(self.chosen, each.section) or not has_pages
        ]
        titles = listing((each.title for each in self._missing), 7)
        show_text(self.missing_note, f"Not worked out yet: {titles}." if self._missing else "")
        self.work_button.setVisible(bool(self._missing))
        self.work_button.setEnabled(not self._runner.busy)

    def _show(self) -> None:
        """Show the pages that are drawn, and start drawing the next section."""
        has_pages = self.format.currentData() != ".xlsx"
        for each in (self.dark, *self.sections.values()):
            each.setEnabled(has_pages)
        self.template.setVisible(self._is_slides)
        self.dark.setVisible(self._template is None)
        self.export_button.setEnabled(bool(self.chosen) or not has_pages)
        self._show_missing()
        sections = self.chosen if has_pages else []
        keys = [
            (name, (*sections,) if name in _ABOUT_THE_OTHERS else ()) for name in parts_of(sections)
        ]
        waiting = [key for key in keys if key not in self._drawn]
        images = [image for key in keys for image in self._drawn.get(key, ())]
        self._show_pages(images)
        noun = "slide" if self._is_slides else "page"
        size = "Drawing the preview…" if waiting else count(len(images), noun)
        self.size_note.setText(size if has_pages else _WORKBOOK)
        if waiting and not (self._task and self._task.is_pending):
            self._draw(waiting[0])

    def _show_pages(self, images: list[QImage]) -> None:
        while len(self._sheets) > len(images):
            self._sheets.pop().deleteLater()
        while len(self._sheets) < len(images):
            self._sheets.append(sheet := named(QLabel(), f"Page {len(self._sheets) + 1}"))
            sheet.setStyleSheet(f"border: 1px solid {style.LIGHT.faint};")
            self._pages.addWidget(sheet)
        for sheet, image in zip(self._sheets, images, strict=True):
            sheet.setPixmap(QPixmap.fromImage(image))

    def _draw(self, key: tuple[str, tuple[str, ...]]) -> None:
        from reporting.report.report import Report

        assert self._study
        suffix, additions = self.format.currentData(), reports.additions(self._study)
        report = self._report or Report(
            self._study, suffix, self._palette, additions, self._template
        )
        self._report = report
        work = partial(_images, report, *key, self.devicePixelRatioF())
        self._task = tasks.run(work, partial(self._keep, self._drawn, key), owner=self)

    def _keep(self, drawn: dict[object, list[QImage]], key: object, images: list[QImage]) -> None:
        drawn[key] = images
        self._show()

    @property
    def _palette(self) -> style.Palette:
        return style.DARK if self.dark.isChecked() else style.LIGHT

    def work_out(self) -> None:
        self._runner.submit(*(replace(each.job, in_background=True) for each in self._missing))

    def export(self) -> None:
        """Ask for a file, and write the report to it in the background."""
        suffix, document = self.format.currentData(), self._document
        suggestion = suggested_path(document, self._run.variant, "report")
        formats = {suffix: REPORT_FORMATS[suffix], **REPORT_FORMATS}
        if self._study and (path := ask_where_to_save(self, "Export report", suggestion, formats)):
            look = self._palette, reports.additions(self._study), self._template
            write = partial(write_report, self._study, path, self.chosen, *look)
            exporting.export(self._owner, document, path, write)
            self.accept()


def _images(
    report: "Report", section: str, sections: tuple[str, ...], ratio: float
) -> list[QImage]:
    from reporting.report.pdf import page_figure

    paper, images = report.paper, []
    dpi = 72 * ratio * _PAGE_WIDTH / (paper.width * paper.zoom)
    for page in report.pages_of(section, sections):
        with style.drawing_lock:
            images.append(to_image(page_figure(page, paper, report.palette, dpi)))
        images[-1].setDevicePixelRatio(ratio)
    return images
