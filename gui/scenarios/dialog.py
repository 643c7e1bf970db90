"""The Scenarios dialog. It previews what a form would make, and applies that as one edit."""

import threading
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QDialog, QProgressBar, QTabWidget, QWidget

from api.background import run_job
from api.jobs import Job
from api.studies.evaluate import KIND as EVALUATE
from domain import wording
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.results.run import Progress, Run
from domain.scenarios.event_sentences import knowledge_sentences
from domain.scenarios.event_tree import read_tree
from domain.scenarios.events import Changed
from domain.scenarios.keeping_events import reduced, regenerated
from domain.scenarios.preview import Preview, preview_recipe, preview_reduction
from domain.scenarios.recipes import Grid, Recipe, Sample, recalled, to_remember
from domain.scenarios.trial import Trial, try_on_fresh_sample
from gui.document import Document
from gui.scenarios.events_form import EventsForm
from gui.scenarios.forms import GridForm, ReduceForm, SampleForm, TrialForm
from gui.scenarios.preview_card import PreviewCard
from gui.widgets import Banner, button
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, Grow, column, row
from gui.work import tasks
from gui.work.timers import DelayedCall

# The title of each mode's tab, and the text of its button.
MODES = {
    "grid": ("Grid", "Generate scenarios"),
    "sample": ("Sample", "Generate scenarios"),
    "events": ("Events", "Apply the events"),
    "reduce": ("Reduce", "Reduce scenarios"),
    "test": ("Test a design", "Test the design"),
}
_TYPING_PAUSE_MS = 150


class ScenariosDialog(QDialog):
    _progressed = Signal(object)

    def __init__(self, document: Document, parent: QWidget | None = None, mode: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle("Scenarios")
        self._document = document
        self._present = len(document.chain.names("scenarios"))
        self._task = tasks.LatestTask(self)
        self._stop = threading.Event()
        remembered = document.remembered
        self.grid = GridForm(document.chain, recalled(Grid, remembered))
        self.sample = SampleForm(document.chain, recalled(Sample, remembered) or Sample())
        self._tree = read_tree(document.chain)
        self.events = EventsForm(document.chain)
        self.reduction = ReduceForm(self._present)
        self.trial = TrialForm(document.runs, document.run)
        self.tabs, self.card, self.banner = QTabWidget(), PreviewCard(), Banner()
        self.progress = QProgressBar(textVisible=False)
        self.progress.hide()
        self.go = button("", self._go, role="primary")
        self.cancel = button("Close", self.reject)
        self._pause = DelayedCall(self, _TYPING_PAUSE_MS, self._refresh)
        self._lay_out()
        first = "sample" if remembered.get("recipe") == "sample" else "grid"
        mode = mode or ("events" if self._tree.events else first)
        self.tabs.setCurrentIndex(list(MODES).index(mode))
        self.events.failed.connect(self._fail)
        self.tabs.currentChanged.connect(self._refresh)
        self._progressed.connect(self._show_progress)
        self._refresh()

    @property
    def mode(self) -> str:
        return list(MODES)[self.tabs.currentIndex()]

    @property
    def busy(self) -> bool:
        return not self.tabs.isEnabled()

    def reject(self) -> None:
        """Esc stops a test first, and only then closes."""
        if self.busy and self.mode == "test" and not self._stop.is_set():
            self._stop.set()
        else:
            super().reject()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._stop.set()
        super().closeEvent(event)

    def done(self, result: int) -> None:
        self._pause.stop()
        self._stop.set()
        self._task.cancel()
        super().done(result)

    def _lay_out(self) -> None:
        forms = (self.grid, self.sample, self.events, self.reduction, self.trial)
        for form, (title, _) in zip(forms, MODES.values(), strict=True):
            self.tabs.addTab(form, title)
            form.changed.connect(self._pause.schedule)
        self.tabs.setDocumentMode(True)
        self.tabs.setFixedWidth(max(420, self.tabs.tabBar().sizeHint().width()))
        self.go.setDefault(True)
        buttons = row(self.progress, STRETCH, self.cancel, self.go)
        body = Grow(row(self.tabs, self.card, spacing=18))
        self.setLayout(column(body, self.banner, buttons, spacing=10, margins=PAGE_MARGINS))
        self.resize(1000, 620)

    def _recipe(self) -> Recipe:
        return self.grid.recipe() if self.mode == "grid" else self._sample()

    def _sample(self) -> Sample:
        if self.mode == "test":
            return replace(self.sample.recipe(), count=self.trial.count.value(), fresh=True)
        return self.sample.recipe()

    def _refresh(self) -> None:
        self._pause.stop()
        self.go.setText(MODES[self.mode][1])
        self.cancel.setText(self._close_text())
        chain = self._document.chain
        if self.mode == "events":
            self._task.run(self.events.work(), self._show_events, self._fail)
            return
        try:
            if self.mode == "reduce":
                work = partial(preview_reduction, chain, self.reduction.count.value())
            else:
                work = partial(preview_recipe, chain, self._recipe())
        except InputError as error:
            self._fail(error)
        else:
            self._task.run(work, self._show_preview, self._fail)

    def _show_events(self, changed: Changed) -> None:
        self.banner.show_message(" ".join(changed.notes), "warning")
        self.go.setEnabled(changed.chain != self._document.chain)
        self.card.show_scenarios(changed.chain, "\n".join(knowledge_sentences(changed.chain)))

    def _show_preview(self, preview: Preview) -> None:
        blocker = self._blocker()
        is_waiting = self.events.is_changed and not blocker
        waiting = "Apply your changes under Events first, or they are discarded."
        self.banner.show_message(waiting if is_waiting else blocker)
        self.go.setEnabled(not blocker)
        words = "Undo brings back what you had."
        if self.mode in ("grid", "sample"):
            words = f"They are factors, so they follow every later change to the data. {words}"
        if self.mode == "test":
            words = "The design will be operated in each of these."
        elif self.mode != "reduce" and self._present:
            if self._tree.events:
                events = wording.count(len(self._tree.events), "event")
                words = f"They are then combined with the study's {events}. {words}"
            words = (
                f"They replace the present {wording.count(self._present, 'scenario')}, and vary "
                f"the rows without a scenario, or the mean where there is no such row. {words}"
            )
        if preview.warning and self.mode != "test":
            words = f"{preview.warning} {words}"
        self.card.show_preview(preview, words)

    def _blocker(self) -> str:
        if self.mode == "test" and self.trial.run is None:
            return "There is no design to test yet. Close this and press Solve (F5)."
        if self.mode == "reduce" and self._present < 2:
            return "There is only one scenario. Generate more under Grid or Sample."
        return ""

    def _go(self) -> None:
        self._pause.stop()
        chain = self._document.chain
        try:
            if self.mode == "test" and (run := self.trial.run):
                self._stop.clear()
                evaluate = partial(self._evaluate, run)
                test = partial(try_on_fresh_sample, chain, self._sample(), evaluate, factors=True)
                self._task.run(test, self._show_trial, self._fail)
            elif self.mode == "reduce":
                work = partial(reduced, chain, self.reduction.count.value())
                self._task.run(work, self._apply, self._fail)
            elif self.mode == "events":
                self._task.run(self.events.work(), self._apply, self._fail)
            elif self.mode != "test":
                work = partial(regenerated, chain, self._recipe(), factors=True)
                self._task.run(work, self._apply, self._fail)
            else:
                return
        except InputError as error:
            self._fail(error)
        else:
            self._set_busy(True)

    def _evaluate(self, run: Run, chain: Chain) -> Run:
        """This runs on the task's thread, and the solver runs in a process of its own."""
        settings = replace(run.settings, time_limit=None, cvar_weight=0.0)
        runs: list[Run] = []
        job = Job(EVALUATE, chain, settings, run.design)
        run_job(job, self._progressed.emit, self._stop, runs.append)
        return runs[0]

    def _apply(self, changed: Changed) -> None:
        self._set_busy(False)
        self._document.edit(MODES[self.mode][1], changed.chain)
        if self.mode in ("grid", "sample"):
            self._document.remember(to_remember(self._recipe()))
        made = wording.count(len(changed.chain.rows("scenarios")) or 1, "scenario")
        self._document.notify(" ".join([f"The study now has {made}.", *changed.notes]))
        self.accept()

    def _show_trial(self, trial: Trial) -> None:
        self._set_busy(False)
        self.card.show_trial(trial)

    def _show_progress(self, progress: Progress) -> None:
        if progress.fraction is not None:
            self.progress.setRange(0, 100)
            self.progress.setValue(round(100 * progress.fraction))

    def _set_busy(self, busy: bool) -> None:
        self.tabs.setEnabled(not busy)
        self.go.setEnabled(not busy)
        self.progress.setRange(0, 0)
        self.progress.setVisible(busy)
        self.cancel.setText("Stop" if busy and self.mode == "test" else self._close_text())

    def _close_text(self) -> str:
        return "Discard the changes" if self.events.is_changed else "Close"

    def _fail(self, error: Exception) -> None:
        self._task.cancel()
        self._set_busy(False)
        if not isinstance(error, InputError):
            raise error
        first = error.problems[0].without_keywords()
        about_data = first.place is not None and self.mode != "test"
        lead = "Scenarios are made from the data, so correct that first. " if about_data else ""
        self.banner.show_message(lead + first.describe(), "error")
        self.go.setEnabled(False)
        self.card.show_nothing()
