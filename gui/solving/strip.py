"""One line of progress with a Stop button, for the pages that start jobs of their own."""

from domain.results.run import Progress
from domain.wording import duration
from gui.document import Document
from gui.solving.progress_bar import ProgressBar
from gui.solving.runner import FinishedJob, job_title, runner_for
from gui.widgets import Banner, button


class ProgressStrip(Banner):
    def __init__(self, document: Document) -> None:
        self._runner = runner_for(document)
        self._bar = ProgressBar(180)
        self.stop_button = button("Stop", self._runner.stop, role="flat")
        super().__init__(self._bar, self.stop_button)
        self._refusal = ""
        self._runner.busy_changed.connect(self._show_state)
        self._runner.progressed.connect(self._advance)
        self._runner.finished.connect(self._note_result)
        for signal in (document.chain_changed, document.run_changed):
            signal.connect(self._forget_refusal)
        self._show_state()

    def _show_state(self) -> None:
        job = self._runner.job
        self._bar.setVisible(job is not None)
        self.stop_button.setVisible(job is not None)
        if job:
            self._advance(Progress())
        else:
            self.show_message(self._refusal, "error")

    def _advance(self, progress: Progress) -> None:
        if job := self._runner.job:
            parts = (job_title(job), progress.stage, duration(self._runner.seconds))
            self.show_message(" · ".join(filter(None, parts)))
            self._bar.show_progress(progress, job)

    def _note_result(self, result: FinishedJob) -> None:
        self._refusal = result.refusal[0].describe() if result.refusal else ""

    def _forget_refusal(self) -> None:
        if self._refusal:
            self._refusal = ""
            self._show_state()
