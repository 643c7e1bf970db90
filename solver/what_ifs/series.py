"""What the alternatives and a sweep share: their progress, and the best design to begin from."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from domain.data.chain import Chain
from domain.results.design import Design
from domain.results.run import OnProgress, Progress, Run, SolveSettings, StopSignal
from solver.chains import improve, solve
from solver.program.clock import Clock


class Series:
    """Solves in turn. The time limit is for each."""

    def __init__(
        self,
        chain: Chain,
        settings: SolveSettings,
        on_progress: OnProgress,
        stop: StopSignal,
        on_run: Callable[[Run], None],
    ) -> None:
        self.chain, self.settings, self.stop, self.on_run = chain, settings, stop, on_run
        self._on_progress, self._clock = on_progress, Clock(None, stop)

    def best(self, given: Run | None, start: Design | None, known: Sequence[Design]) -> Run:
        """The run for the data as it is: the given one, or a new one, which is passed on."""
        report = self.reporter("The data as it is", 0, 0)
        if given is None and start:
            self.on_run(
                given := improve(self.chain, start, self.settings, report, self.stop, known)
            )
        elif given is None:
            self.on_run(given := solve(self.chain, self.settings, report, self.stop, None, known))
        return replace(given, chain=self.chain)

    def reporter(self, title: str, done: int, left: int) -> OnProgress:
        """`left` counts this solve, and is 0 where it is not known."""
        place = f", {done + 1} of {done + left}" if left else ""
        fraction = done / (done + left) if left else None

        def report(progress: Progress) -> None:
            stage, seconds = f"{title}{place}: {progress.stage}", self._clock.seconds
            self._on_progress(replace(progress, stage=stage, fraction=fraction, seconds=seconds))

        return report


def within(run: Run, bound: float | None) -> Run:
    """With a bound that is known from elsewhere, where that says more than its own."""
    if bound is None or run.status in ("infeasible", "failed"):
        return run
    if run.bound is None or bound < run.bound:
        run = replace(run, bound=bound if run.objective is None else max(bound, run.objective))
    is_proved = run.gap is not None and run.gap <= run.settings.gap
    return replace(run, status="optimal") if is_proved else run
