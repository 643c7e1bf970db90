"""What waiting and foresight gain, as far as the gaps of their three solves tell."""

from dataclasses import replace
from math import inf

from domain.comparisons.ranges import Estimate
from domain.data.branches import has_branches
from domain.results.measures import Measure, Waiting
from domain.results.run import Run, SolveSettings


def can_wait(run: Run) -> bool:
    """Whether the run's study has futures to learn about, and later decisions that could use it."""
    has_choices = run.chain.rows("expansions") or run.chain.rows("closings")
    is_uncertain = len(run.scenarios) > 1 and has_branches(run.chain)
    return run.kind == "solve" and is_uncertain and bool(has_choices)


def waiting_of(run: Run) -> Waiting | None:
    """None until it has been worked out, alone or as part of an analysis."""
    found = fullest_waiting(run.waiting, run.analysis.waiting if run.analysis else None)
    return found if found and found.rp.value is not None and can_wait(run) else None


def fullest_waiting(*found: Waiting | None) -> Waiting | None:
    """The one with the most figures, and then with the narrowest ranges."""

    def fullness(waiting: Waiting) -> tuple[int, int, float]:
        widths = [each.most - each.least for each in map(_estimate, waiting) if each]
        bounded = [width for width in widths if width < inf]
        return len(widths), len(bounded), -sum(bounded)

    return max(filter(None, found), key=fullness, default=None)


def is_settled(waiting: Waiting | None) -> bool:
    """Whether all three figures are known, with no gap open."""
    return waiting is not None and all(m.value is not None and not m.range for m in waiting)


def worth_of_waiting(waiting: Waiting) -> Estimate | None:
    """Against committing today."""
    return _gain(waiting.commit, waiting.rp)


def worth_of_foresight(waiting: Waiting) -> Estimate | None:
    """Against waiting."""
    return _gain(waiting.rp, waiting.foresight)


def _gain(less_known: Measure, more_known: Measure) -> Estimate | None:
    """Knowing more never loses."""
    before, after = _estimate(less_known), _estimate(more_known)
    return (after - before).not_negative() if before and after else None


def _estimate(measure: Measure) -> Estimate | None:
    if measure.value is None:
        return None
    most = measure.range[1] if measure.range else measure.value
    noise = SolveSettings.gap * abs(measure.value)  # a proved optimum is known only so closely
    return replace(Estimate.up_to(measure.value, most), noise=noise)
