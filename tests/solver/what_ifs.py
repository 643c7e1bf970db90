"""Running the alternatives or a sweep in this process, and gathering what comes of it."""

import threading

from api.jobs import Job
from api.recording import Recorder
from api.studies import KINDS
from domain.comparisons.parameters import variables_of
from domain.data.kinds import FACTOR_PLACES
from domain.results.run import SolveSettings
from domain.results.what_if import NUMBER_SETTINGS

EXACT = SolveSettings(gap=1e-7, workers=1)


def factors_and_settings(chain):
    return [what for what in variables_of(chain) if what in (*FACTOR_PLACES, *NUMBER_SETTINGS)]


def explored(name, chain, what_ifs=(), settings=EXACT, about=None, stop=None, on_run=None):
    """The best run, with its what-ifs."""
    kind, runs = next(each for each in KINDS if each.name == name), (about,) if about else ()

    def update(change):
        nonlocal runs
        runs = change(runs)

    def take(run):
        recorder.record(run)
        if on_run:
            on_run(run)

    recorder = Recorder(
        Job(kind, chain, settings, what_ifs=(*what_ifs,), about=about), runs, update
    )
    kind.work(recorder.job, lambda _: None, stop or threading.Event(), take)
    return recorder.best
