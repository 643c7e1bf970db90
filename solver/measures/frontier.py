"""The designs that trade expected profit against CVaR, from the boldest to the safest.

After the two ends, each solve takes the risk weight at which two neighbours are worth the same.
It either finds a design between them, or proves that no weight would choose one.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from domain.comparisons.earlier import NO_EARLIER_RESULTS, EarlierResults
from domain.comparisons.frontier import NOISE, FrontierPoint, efficient, efficient_points
from domain.data.chain import Chain
from domain.results.run import OnProgress, Progress, Run, SolveSettings, StopSignal
from domain.wording import percent
from solver.chains import solve

MOST_SOLVES = 12


def frontier(
    chain: Chain,
    settings: SolveSettings | None = None,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
    on_run: Callable[[Run], None] | None = None,
    earlier: EarlierResults = NO_EARLIER_RESULTS,
) -> tuple[Run, ...]:
    """A run for each design, or the one run that found none. The time limit is for each solve."""
    base = settings or SolveSettings()
    runs: list[Run] = []
    tried: list[float] = []
    weight: float | None = 0.0

    def report(progress: Progress) -> None:
        stage = f"Risk weight {percent(weight)}: {progress.stage}"
        share = (len(tried) + (progress.fraction or 0)) / (len(tried) + 3)
        seconds = progress.seconds + sum(run.seconds for run in runs)
        if on_progress:
            on_progress(replace(progress, stage=stage, fraction=share, seconds=seconds))

    while weight is not None and len(tried) < MOST_SOLVES:
        start = max(
            efficient_points(runs), key=lambda point: point.blend(weight or 0), default=None
        )
        asked = replace(base, cvar_weight=weight)
        run = solve(chain, asked, report, stop, earlier, start.run.design if start else None)
        runs.append(run := replace(run, purpose="frontier"))
        tried.append(weight)
        is_new = any(each is run for each in efficient(runs))
        if on_run and (is_new or len(runs) == 1 or run.status == "failed"):
            on_run(run)
        if run.objective is None or run.status in ("stopped", "failed"):
            break
        weight = _next_weight(efficient_points(runs), tried)
    return efficient(runs) or (runs[0],)


def _next_weight(points: list[FrontierPoint], tried: list[float]) -> float | None:
    boldest = points[0]
    if boldest.tail >= boldest.mean - NOISE * max(abs(boldest.mean), 1.0):
        return None  # it has no risk, and no CVaR is above its design's expected profit
    if 1.0 not in tried:
        return 1.0
    stretches = []
    for bold, safe in pairwise(points):
        given_up, gained = bold.mean - safe.mean, safe.tail - bold.tail
        weight = given_up / (given_up + gained)
        if all(abs(weight - earlier) > 1e-9 for earlier in tried):
            stretches.append((given_up * gained, weight))
    return max(stretches)[1] if stretches else None
