"""Further work on a run must end, even where that run's own search would not have."""

import pytest

from api.jobs import job_about
from api.studies import evaluate, sweep
from domain.data.chain import Chain
from domain.results.run import Run, SolveSettings


@pytest.mark.parametrize(
    ("status", "gap", "asked", "limits"),
    [
        ("optimal", 1e-4, {}, (None, None)),
        ("optimal", 1e-4, {"gap": 1e-6}, (None, None)),
        ("optimal", 0.01, {}, (30, 300)),
        ("optimal", 0.01, {"gap": 0.001}, (None, None)),
        ("time_limit", 1e-4, {}, (30, 300)),
        ("time_limit", 1e-4, {"time_limit": 5.0}, (5, 5)),
    ],
)
def test_its_time_limit_follows_the_run_unless_one_is_asked_for(status, gap, asked, limits):
    run = Run(status, Chain(), SolveSettings(gap=gap), seconds=30.0)
    jobs = (job_about(kind, run, SolveSettings(**asked)) for kind in (sweep.KIND, evaluate.KIND))
    assert tuple(job.settings.time_limit for job in jobs) == limits
