"""What greenfield has found, in sentences."""

from collections.abc import Sequence

from domain.greenfield.layouts import Greenfield, Layout
from domain.wording import count, exact, listing, number, percent


def reach_text(found: Greenfield) -> str:
    return f"within {exact(found.request.within or 0)} {found.chain.distance_unit}"


def share_text(share: float | None) -> str:
    """With a decimal, since 94.6% must not read as a target of 95% that is met."""
    return percent(share) if share is None or share >= 0.995 else percent(share, 1)


def figures_text(found: Greenfield, layout: Layout) -> str:
    """Such as “mean distance 210 km, and 96.0% of the demand within 500 km”."""
    text = f"mean distance {number(layout.mean_distance)} {found.chain.distance_unit}"
    if layout.share_within is None:
        return text
    return f"{text}, and {share_text(layout.share_within)} of the demand {reach_text(found)}"


def headline(found: Greenfield, layout: Layout) -> str:
    sites, new = count(layout.count, "site"), len(layout.new_sites)
    if found.request.keep:
        sites += f" (today's {layout.count - new:,} and {new:,} new)"
    return f"{sites}: {figures_text(found, layout)}."


def verdict(found: Greenfield, layout: Layout) -> str:
    """What is proved about a layout."""
    request = found.request
    if request.share is None:
        if layout.proved and layout.new_sites:
            return (
                "It is proved that no other choice among the markets' own places gives a shorter "
                "mean distance."
            )
        return "These are the best places found." if layout.new_sites else ""
    target = f"{exact(100 * request.share)}% of the demand {reach_text(found)}"
    if not layout.new_sites:
        return f"Today's sites already have {target}."
    where = "" if request.anywhere else " at towns"
    if layout.proved:
        return f"It is proved that fewer sites{where} cannot have {target}."
    return f"No layout with fewer sites{where} was found that has {target}, but one may exist."


def today_text(found: Greenfield) -> str:
    if found.today is None:
        return ""
    sites = count(found.today.count, "site")
    return f"Today's {sites}, if each market uses the nearest: {figures_text(found, found.today)}."


def basis_text(found: Greenfield) -> str:
    unit = "weight" if found.demand.is_by_weight else "units"
    return (
        f"Demand is the expected demand in {unit}, over all periods. Distances include the road "
        "factor (circuity)."
    )


def added_text(names: Sequence[str], like: str | None) -> str:
    if not names:
        return "There is no new site to add."
    costs = f", with the costs of {like}" if like else ""
    return f"Added {count(len(names), 'candidate')}{costs}: {listing(names, 8)}."
