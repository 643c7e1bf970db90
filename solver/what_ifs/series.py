"""What the alternatives and a sweep share: their progress, and the stored answers to reuse."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from time import monotonic

from domain.checks import checked
from domain.comparisons.earlier import EarlierResults, best_of
from domain.data.chain import Chain
from domain.results.design import Design
from domain.results.run import OnProgress, Progress, Run, SolveSettings, StopSignal
from domain.results.what_if import Parameter, WhatIf
from solver.chains import cost, improve, solve
from solver.formulation.changes import shares_decisions

_NO_CHANGE = WhatIf(Parameter("demand"), 1.0)


@dataclass(frozen=True)
class Series:
    """Several solves of one chain, each with one thing changed. The time limit is for each."""

    chain: Chain
    settings: SolveSettings
    on_progress: OnProgress
    stop: StopSignal
    on_run: Callable[[Run], None]
    earlier: EarlierResults = field(default_factory=EarlierResults)
    needs_plans: bool = False  # then a stored answer is costed again, since it keeps no plan
    _started: float = field(default_factory=monotonic)

    def best(self, given: Run | None, start: Design | None = None) -> Run:
        """The run for the unchanged data. If none is given, it is solved and passed on."""
        if given is None:
            how = self.settings, self.reporter("The data as it is"), self.stop, self.earlier
            given = improve(self.chain, start, *how) if start else solve(self.chain, *how)
            self.on_run(given)
        return replace(given, chain=self.chain)

    def is_final(self, answer: Run) -> bool:
        """Whether a stored answer stands as it is, because it is proved or Stop was pressed."""
        return answer.is_settled_within(self.settings.gap) or self.stop.is_set()

    def reuse(self, answer: Run, what_if: WhatIf, report: OnProgress) -> Run:
        """A stored answer, with a plan if one is needed. Older releases stored less."""
        lacks_detail = self.needs_plans or None in (answer.period_accounts, answer.kept_indicators)
        if not (lacks_detail and answer.design and answer.scenarios) or self.stop.is_set():
            return answer
        return best_of(answer, replace(self.cost(what_if, answer.design, report), bound=None))

    def cost(self, what_if: WhatIf, design: Design, report: OnProgress) -> Run:
        """Costs a design on the changed data, even if that outlasts the time limit.

        The search for the best schedule of its branches keeps to the limit, if it finds any.
        """
        chain, settings = what_if.apply(self.chain), replace(self.settings, time_limit=None)
        data = checked(chain)
        served = {data.markets[outlet.market].name for outlet in data.outlets}
        assigned = {market: site for market, site in design.assignments.items() if market in served}
        design = replace(design, assignments=assigned)
        if shares_decisions(data):
            run = cost(data, chain, design, self.settings, report, self.stop)
            if run.status != "time_limit" or run.objective is not None:
                return run
        return cost(data, chain, design, settings, report, self.stop)

    def measured(self, best: Run, what_if: WhatIf = _NO_CHANGE) -> Run | None:
        """The best design with a plan, which a stored run does not bring to a worker."""
        if best.objective is None or best.design is None:
            return None
        if best.plan is not None and what_if == _NO_CHANGE:
            return best
        run = self.cost(what_if, best.design, self.reporter("Measuring the best design"))
        return run if run.scenarios else None

    def reporter(self, title: str, done: int = 0, left: int = 0) -> OnProgress:
        """Labels a solve's progress. `left` includes this solve, and is 0 if it is unknown."""
        place = f", {done + 1} of {done + left}" if left else ""
        fraction = done / (done + left) if left else None

        def report(progress: Progress) -> None:
            stage, seconds = f"{title}{place}: {progress.stage}", monotonic() - self._started
            self.on_progress(replace(progress, stage=stage, fraction=fraction, seconds=seconds))

        return report
