"""Service, emissions and inventory as key figures and sentences."""

from collections.abc import Iterator
from typing import NamedTuple

from domain.data.chain import Chain
from domain.results.indicators import Reach, targets
from domain.results.rules_in_use import looks_beyond_money
from domain.results.run import Run
from domain.wording import compact, listing, number, percent, rounded, upper_first

CO2 = "CO₂e"
KG_IN_TONNE = 1000
ACTIVITY_TITLES = {
    "purchases": "Purchases",
    "production": "Production",
    "handling": "Handling",
    "capacity": "Running the sites",
    "transport": "Transport",
    "sales": "Deliveries",
}
_MOST_OF_IT = 0.9  # of what is delivered


class Figure(NamedTuple):
    caption: str
    figure: str
    note: str = ""


class Scale(NamedTuple):
    """One of the two ways in which service is measured."""

    column: str  # of the plan, and of `Service`
    noun: str
    unit: str

    def reach(self, run: Run) -> Reach | None:
        return getattr(run.service, self.column) if run.service else None

    def text(self, value: float) -> str:
        return self._with_unit(
            compact(value, 3 if value >= 1 else 2) if value < 100 else number(value)
        )

    def exact(self, value: float) -> str:
        return self._with_unit(f"{value:,.10g}")

    def _with_unit(self, figure: str) -> str:
        return f"{figure} {'day' if (figure, self.unit) == ('1', 'days') else self.unit}"


def scales(chain: Chain) -> tuple[Scale, Scale]:
    distance = Scale("distance", "delivery distance", chain.distance_unit)
    return distance, Scale("days", "delivery time", "days")


def share_text(share: float) -> str:
    """With a decimal, so that 94.6% does not read as a target of 95% that is met."""
    return percent(share, 1).replace(".0%", "%") if 0.1 <= share < 0.995 else percent(share)


def mass_text(kg: float) -> str:
    return f"{number(kg / KG_IN_TONNE)} t" if abs(kg) >= KG_IN_TONNE else f"{number(kg)} kg"


def telling_figure(chain: Chain, scale: Scale, reach: Reach) -> float | None:
    """The distance or time that a limit names, or else a round one that most deliveries keep to."""
    named = (each for each in targets(chain, scale.column) if reach.share_within(each) is not None)
    usual = (within for within, share in reach.shares if share >= _MOST_OF_IT * reach.known)
    return next(named, next(usual, None))


def indicator_figures(run: Run) -> list[Figure]:
    """Empty for a study that asks only about money."""
    if not looks_beyond_money(run.chain):
        return []
    figures = []
    for scale in scales(run.chain):
        if reach := scale.reach(run):
            note = _within(run.chain, scale, reach) or f"longest: {scale.text(reach.longest)}"
            figures.append(Figure(f"Mean {scale.noun}", scale.text(reach.mean), note))
    if run.emissions:
        figures.append(Figure(f"Emissions, {CO2}", mass_text(run.emissions), _largest_part(run)))
    if stock := run.inventory:
        note = "safety stock" if stock.safety_stock else "in transit"
        if stock.safety_stock and stock.in_transit:
            note = f"{percent(stock.in_transit / stock.total)} in transit"
        figures.append(Figure("Mean inventory", rounded(stock.total, run.chain.currency), note))
    return figures


def indicator_sentences(run: Run) -> Iterator[str]:
    if not looks_beyond_money(run.chain):
        return
    for scale in scales(run.chain):
        if reach := scale.reach(run):
            mean, longest = map(scale.text, (reach.mean, reach.longest))
            said = f"The mean {scale.noun} is {mean}, and the longest {longest}"
            within = _within(run.chain, scale, reach, " of demand is delivered")
            yield f"{said}; {within}." if within else f"{said}."
    service = run.service
    unknown = service.delivered - service.distance.known if service and service.distance else 0.0
    if unknown > 1e-6:
        yield f"For {percent(unknown)} of demand, the distance is not known."
    if run.emissions:
        subject = "Expected emissions" if len(run.scenarios) > 1 else "Emissions"
        largest = f", {part}" if (part := _largest_part(run)) else ""
        yield f"{subject} are {mass_text(run.emissions)} of {CO2} over the horizon{largest}."
    if stock := run.inventory:
        parts = {"safety stock": stock.safety_stock, "stock in transit": stock.in_transit}
        worth = {what: rounded(each, run.chain.currency) for what, each in parts.items() if each}
        yield f"On average, {listing(f'{what} is worth {each}' for what, each in worth.items())}."


def brief_sentence(run: Run, other: Run | None = None, other_name: str = "") -> str:
    """The main figures in one sentence, each with that of another network where it differs."""
    if not looks_beyond_money(run.chain):
        return ""
    theirs = _main_figures(other) if other else {}
    parts, name = [], f" in {other_name}"
    for subject, figure in _main_figures(run).items():
        parts.append(f"{subject} {figure}")
        if theirs.get(subject, figure) != figure:
            parts[-1] += f" (against {theirs[subject]}{name})"
            name = ""
    return f"{upper_first(listing(parts))}." if parts else ""


def _main_figures(run: Run) -> dict[str, str]:
    figures = {
        f"the mean {scale.noun} is": scale.text(reach.mean)
        for scale in scales(run.chain)
        if (reach := scale.reach(run))
    }
    if run.emissions:
        figures[f"emissions of {CO2} are"] = mass_text(run.emissions)
    if run.inventory:
        figures["mean inventory is"] = rounded(run.inventory.total, run.chain.currency)
    return figures


def _within(chain: Chain, scale: Scale, reach: Reach, verb: str = "") -> str:
    within = telling_figure(chain, scale, reach)
    share = None if within is None else reach.share_within(within)
    if within is None or share is None:
        return ""
    return f"{share_text(share)}{verb} within {scale.exact(within)}"


def _largest_part(run: Run) -> str:
    if not (run.emission_parts and run.emissions):
        return ""
    activity, kg = max(run.emission_parts.by_activity.items(), key=lambda each: each[1])
    return f"{percent(kg / run.emissions)} from {ACTIVITY_TITLES[activity].lower()}"


def topics(*runs: Run) -> str:
    """A title that names only what these runs have: `Service and emissions`."""
    has = {
        "service": any(scale.reach(run) for run in runs for scale in scales(run.chain)),
        "emissions": any(run.emissions for run in runs),
        "inventory": any(run.inventory for run in runs),
    }
    return upper_first(listing(filter(has.get, has)) or "service")
