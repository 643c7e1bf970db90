"""The bar that shows how far a job has come."""

from math import log

from PySide6.QtWidgets import QProgressBar

from api.jobs import Job
from domain.results.run import Progress

_STEPS = 1000


class ProgressBar(QProgressBar):
    def __init__(self, width: int | None = None) -> None:
        super().__init__()
        self.setAccessibleName("Progress of the solve")
        if width:
            self.setFixedWidth(width)

    def show_progress(self, progress: Progress, job: Job | None) -> None:
        """Without the solver's own estimate, each tenfold fall of the gap is an equal step."""
        fraction = progress.fraction
        if fraction is None and job and progress.gap is not None and progress.gap < 1:
            aim = min(max(job.settings.gap, 1e-6), 0.5)
            fraction = log(max(progress.gap, aim)) / log(aim)
        self.setRange(0, 0 if fraction is None else _STEPS)
        self.setValue(round(_STEPS * (fraction or 0)))
