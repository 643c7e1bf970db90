"""Running the alternatives or a sweep in this process, and gathering what comes of it."""

import threading

from domain.results.run import SolveSettings
from solver.jobs import Job, perform

EXACT = SolveSettings(gap=1e-7, workers=1)


def explored(kind, chain, what_ifs=(), settings=EXACT, about=None, stop=None, on_run=None):
    """The best run, with its what-ifs."""
    best = about

    def take(run):
        nonlocal best
        best = best.with_what_ifs([run]) if run.what_if else run
        if on_run:
            on_run(run)

    job = Job(kind, chain, settings, what_ifs=tuple(what_ifs), about=about)
    perform(job, lambda _: None, stop or threading.Event(), take)
    return best
