"""The tables for a company's own rules: groups of names, and limits on totals."""

from dataclasses import replace

from domain.data.columns import (
    YES_NO,
    Column,
    ImportHints,
    Kind,
    Table,
    added_in,
    choice,
    labelled,
    limit,
    new_name,
    optional,
    reference,
    wildcard,
)
from domain.data.kinds import FOR_EACH, MEASURES
from domain.data.shared_columns import PLACES, SITES

NAME_TABLES = ("items", *PLACES, "periods", "scenarios", "modes")  # whose names a group can hold

GROUPS = Table(
    "groups",
    "Groups",
    "Names for sets of items, places, periods, scenarios or modes. "
    "Each country, region and family is a group already.",
    added_in(
        6,
        new_name("group", "The group's name."),
        replace(
            reference("member", "Any name, or another group.", *NAME_TABLES), takes_groups=True
        ),
    ),
    since=6,
)


def _narrowed(name: str, meaning: str, *tables: str) -> Column:
    return replace(wildcard(name, "", *tables), meaning=meaning, key=False, wildcard=False)


def _share(name: str, meaning: str) -> Column:
    return replace(limit(name, meaning, ""), maximum=1)


LIMITS = Table(
    "limits",
    "Limits",
    "Rules on totals: a number of sites, a service target, a cap on a lane or on CO₂. "
    "Each row holds in every period and scenario.",
    added_in(
        6,
        new_name("limit", "The limit's name."),
        Column("measure", Kind.CHOICE, "What is added up.", required=True, choices=(*MEASURES,)),
        _narrowed("item", "Count only this item or group. Blank: all together.", "items"),
        _narrowed(
            "origin", "Count only at or from this site or group. Blank: all together.", *SITES
        ),
        _narrowed(
            "destination",
            "Count only what goes to this place or group. Blank: all together.",
            "plants",
            "markets",
        ),
        _narrowed("mode", "Count only this mode or group. Blank: all together.", "modes"),
        _narrowed(
            "period",
            "The period, or the group of periods, in which it holds. Blank: each one.",
            "periods",
        ),
        limit("within", "Count only routes that are no longer than this.", "distance"),
        limit("within_days", "Count only routes that take no longer than this.", "days"),
        choice(
            "for_each", "Apply the limit to each of these separately.", (*FOR_EACH,), "one total"
        ),
        choice("by_weight", "yes: count weight, not units.", YES_NO, "no"),
        labelled("At least", limit("min", "The lowest total allowed.", "")),
        labelled("At most", limit("max", "The highest total allowed.", "")),
        labelled("Share at least", _share("min_share", "The lowest share allowed: 0.95 is 95%.")),
        labelled("Share at most", _share("max_share", "The highest share allowed.")),
        optional(
            "penalty",
            "The cost of missing the limit by one site, unit or kg in a period.",
            "money per unit",
            "it must hold",
        ),
    ),
    since=6,
    hints=ImportHints(names_are_labels=True),
)
