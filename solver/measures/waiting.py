"""What waiting is worth: the optimum if all is decided today, as the branches come, or knowing all.

Each of the three may copy the schedules of the one before it, which keeps them in order.
"""

from dataclasses import replace
from typing import NamedTuple

from domain.checks import checked
from domain.comparisons.earlier import beats, with_bound, with_design_of
from domain.resolving.resolved import ResolvedChain
from domain.results import risk
from domain.results.measures import Waiting
from domain.results.run import OnProgress, Progress, Run, SolveSettings, StopSignal
from solver.chains import plainly_infeasible, solve_resolved
from solver.formulation.changes import branch_leaders, changes_of
from solver.measures import estimates
from solver.program.clock import Clock

TITLES = {
    "rp": "Solving for expected profit alone",
    "commit": "Solving with every decision taken today",
    "foresight": "Solving with the future known after the start",
}


class Solves(NamedTuple):
    commit: Run
    rp: Run
    foresight: Run

    def in_order(self) -> "Solves":
        """Pass better designs up, and tighter bounds down."""
        commit, rp, foresight = self
        if beats(commit, rp):
            rp = with_design_of(commit, rp)
        elif beats(commit, rp, noise=0):
            commit = replace(commit, objective=rp.objective)
        if beats(rp, foresight, noise=0):
            foresight = with_design_of(rp, foresight)
        rp = with_bound(rp, _bound(foresight))
        return Solves(with_bound(commit, _bound(rp)), rp, foresight)

    def measures(self) -> Waiting:
        return Waiting(
            estimates.optimum(
                self.commit, "No schedule that is fixed today serves every scenario."
            ),
            estimates.optimum(self.rp, estimates.NO_DESIGN),
            estimates.optimum(self.foresight, estimates.NO_DESIGN),
        )


def _bound(run: Run) -> float | None:
    return None if run.status == "failed" else run.bound


def solve_knowing(
    key: str,
    data: ResolvedChain,
    rp: Run,
    settings: SolveSettings,
    on_progress: OnProgress | None,
    stop: StopSignal | None,
) -> Run:
    """Solve for "commit" or "foresight", from the design of `rp`. That may be the answer itself."""
    all_alike = ((0,) * len(data.periods),) * len(data.scenarios)
    other = replace(data, branches=all_alike if key == "commit" else ())
    periods = changes_of(data).periods
    if (branch_leaders(data) == branch_leaders(other))[:, periods].all():
        return rp
    if rp.status == "infeasible" and (key == "commit" or plainly_infeasible(rp.chain, settings)):
        return rp
    neutral = replace(settings, cvar_weight=0.0)
    return solve_resolved(other, rp.chain, neutral, on_progress, stop, rp.design)


def worth_of_waiting(
    best: Run,
    settings: SolveSettings | None = None,
    on_progress: OnProgress | None = None,
    stop: StopSignal | None = None,
) -> Waiting:
    """Add the other two to a solve's result. They share the time limit, by default the run's."""
    settings = replace(settings or best.settings, cvar_weight=0.0)
    data, clock = checked(best.chain), Clock(settings.time_limit, stop)

    def reporter(key: str) -> OnProgress | None:
        def report(progress: Progress) -> None:
            assert on_progress is not None
            on_progress(Progress(clock.seconds, TITLES[key], is_of_steps=True))

        return report if on_progress else None

    rp = best
    if best.kind != "solve" or best.settings.cvar_weight:
        part = clock.limiting(settings, 1 / 3)
        rp = solve_resolved(data, best.chain, part, reporter("rp"), stop, best.design)
        if best.scenarios and not best.stands_today:
            known = replace(best, objective=risk.blend(best.scenarios, *settings.risk))
            rp = with_design_of(known, rp) if beats(known, rp) else rp
    commit, foresight = (
        solve_knowing(key, data, rp, clock.limiting(settings, share), reporter(key), stop)
        for key, share in (("commit", 0.5), ("foresight", 1.0))
    )
    return Solves(commit, rp, foresight).in_order().measures()
