"""What merging markets has done, and its error, in sentences."""

from collections.abc import Iterator

from domain.merging.error import Change
from domain.merging.merging import Merged
from domain.wording import count, exact, listing, money, number, percent


def merge_sentences(merged: Merged) -> Iterator[str]:
    parts, before = merged.partition, merged.markets_before
    if not parts.clusters:
        yield f"The study has only {count(before, 'market')}, so none was merged."
        return
    yield f"{before:,} markets became {len(merged.markets):,}, with the same total demand."
    yield from _error_sentences(merged)
    if parts.largest:
        these = (
            "market stays" if len(parts.largest) == 1 else f"{len(parts.largest):,} markets stay"
        )
        yield f"The largest {these} apart: {listing(parts.largest, 3)}."
    if parts.kept:
        yield f"Markets were merged only if they have the same {listing(parts.kept)}."
    if parts.mixed:
        yield (
            "To reach so few markets, some had to be merged that differ in their "
            f"{listing(parts.mixed)}."
        )
    if merged.variants:
        yield (
            f"The markets of {count(len(merged.variants), 'variant')} were merged in the same way."
        )


def change_text(change: Change | None) -> str:
    """Such as “-0.4%”."""
    share = change and change.share
    if share is None:
        return ""
    return f"{'+' if share >= 5e-5 else ''}{percent(share, 2 if abs(share) < 0.01 else 1)}"


def _error_sentences(merged: Merged) -> Iterator[str]:
    error, unit, currency = merged.error, merged.chain.distance_unit, merged.chain.currency
    yield (
        f"Merging moved the demand by {number(error.mean_moved)} {unit} on average, and by "
        f"{number(error.most_moved)} {unit} at most."
    )
    sites = f"all {error.sites:,} sites" if error.sites > 1 else "the only site"
    sites = f"today's {count(error.sites, 'site')}" if error.are_todays else sites

    def bracketed(change: Change) -> str:
        return f" ({text})" if (text := change_text(change)) else ""

    if distance := error.distance:
        yield (
            f"With {sites}, the mean distance to the nearest site goes from "
            f"{number(distance.before)} to {number(distance.after)} {unit}{bracketed(distance)}."
        )
    if freight := error.freight:
        before, after = (money(each, currency) for each in freight)
        way = f"from {before} to {after}{bracketed(freight)}"
        yield f"With {sites}, the cost of the cheapest deliveries goes {way}."
    for most, change in error.within.items():
        yield (
            f"The demand within {exact(most)} {unit} of a site goes from "
            f"{percent(change.before, 1)} to {percent(change.after, 1)}."
        )
