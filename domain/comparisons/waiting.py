"""The worth of waiting: the best result with the schedule fixed today, by branch, and foreseen."""

from math import inf
from typing import Any, NamedTuple

from domain.comparisons.ranges import Estimate
from domain.data.branches import has_branches
from domain.results.measures import Measure
from domain.results.run import Run


class Waiting(NamedTuple):
    """Each is the best expected profit, whatever weight the run gave to risk."""

    commit: Measure
    wait: Measure
    foresight: Measure

    @property
    def worth(self) -> Estimate | None:
        """What waiting gains over committing today."""
        return _gain(self.commit, self.wait)

    @property
    def worth_of_foresight(self) -> Estimate | None:
        """What knowing the whole future would gain over that."""
        return _gain(self.wait, self.foresight)

    def to_dict(self) -> dict[str, Any]:
        gains = {"worth": self.worth, "worth_of_foresight": self.worth_of_foresight}
        values = {key: measure.value for key, measure in self._asdict().items()}
        return values | {key: each and each.to_dict() for key, each in gains.items()}


def can_wait(run: Run) -> bool:
    """Whether the run's study has futures to learn about, and later decisions that could use it."""
    has_choices = run.chain.rows("expansions") or run.chain.rows("closings")
    is_uncertain = len(run.scenarios) > 1 and has_branches(run.chain)
    return run.kind == "solve" and is_uncertain and bool(has_choices)


def waiting_of(run: Run) -> Waiting | None:
    """None until it has been worked out."""
    if not (can_wait(run) and (found := run.analysis)) or found.rp.value is None:
        return None
    if found.commit.value is None and found.foresight.value is None:
        return None
    return Waiting(found.commit, found.rp, found.foresight)


def _gain(less_known: Measure, more_known: Measure) -> Estimate | None:
    """Knowing more never loses."""
    before, after = _estimate(less_known), _estimate(more_known)
    return (after - before).not_negative() if before and after else None


def _estimate(measure: Measure) -> Estimate | None:
    if measure.value is None:
        return None
    low, high = measure.range or (measure.value, measure.value)
    least, most = -inf if low is None else low, inf if high is None else high
    return Estimate(measure.value, least, most, Estimate.exactly(measure.value).noise)
