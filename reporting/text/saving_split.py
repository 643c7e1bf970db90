"""The two parts of the saving, in sentences and key figures."""

from domain.comparisons.against_today import failure_sentence
from domain.comparisons.ranges import Estimate, saving_text
from domain.finance.business_case import BusinessCase
from domain.finance.saving_split import SavingSplit
from domain.results.aim import Aim
from domain.results.statuses import status_sentence
from domain.wording import percent, rounded
from reporting.text.indicators import Figure

_NOISE = 1e-7  # of the largest account: the solver's rounding


def split_parts(split: SavingSplit) -> tuple[float, float, float]:
    """Running better, changing the sites, and both. Rounding errors are shown as 0."""
    noise = _NOISE * max(1.0, *map(abs, split.as_is))
    parts = split.running_better, split.changing_sites, split.total
    first, second, both = (each if abs(each) > noise else 0.0 for each in parts)
    return first, second, both


def split_sentence(case: BusinessCase) -> str:
    if (split := case.split) is None:
        return ""
    aim = Aim.of(case.best.chain)

    def does(amount: float) -> str:
        nothing = f"{aim.says('gains', 'saves')} nothing"
        return saving_text(Estimate.exactly(amount), aim) if amount else nothing

    running, changing, both = map(does, split_parts(split))
    where = " where that can be operated" if split.chance < 1 - 1e-9 else ""
    return (
        f"Against the network as it runs{where}, the design {both}: running today's sites "
        f"better {running}, and changing them {changing}."
    )


def split_notes(case: BusinessCase) -> list[str]:
    """What the split would mislead without, or why there is none."""
    if (as_is := case.as_is) is None:
        return []
    if (split := case.split) is None:
        return [
            f"The saving is not split in two. {failure_sentence(as_is) or status_sentence(as_is)}"
        ]
    notes = [status_sentence(as_is)] if as_is.status in ("time_limit", "stopped") else []
    if split.has_fewer_scenarios:
        notes.append(failure_sentence(as_is))
    was_split = set(case.compared.today.design.assignments if case.compared.today.design else ())
    was_split -= set(as_is.design.assignments if as_is.design else ())
    if split_parts(split)[0] < 0 and was_split:
        notes.append(
            "Today's network serves each single-sourced market from one site, and the actuals do "
            "not. So it can do worse than the network as it runs."
        )
    return notes


def split_figures(case: BusinessCase) -> list[Figure]:
    if (split := case.split) is None:
        return []
    aim = Aim.of(case.best.chain)
    base = aim.figure(split.as_is.profit)
    whole = f"{aim.says('Gain', 'Saving')} over the network as it runs"

    def figure(caption: str, amount: float) -> Figure:
        is_share = amount > 0 and base > 0
        note = f"{percent(amount / base)} of its {aim.noun} as it runs" if is_share else ""
        return Figure(caption, rounded(amount, aim.currency), note)

    captions = "Running today's sites better", "Changing the sites", whole
    return list(map(figure, captions, split_parts(split)))
