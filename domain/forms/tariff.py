"""The form that writes a row of `duties`, for certain or with a chance."""

from domain.data.chain import Cell, Chain, fold, make_row
from domain.data.completions import names_for
from domain.data.groups import groups_of
from domain.data.problems import InputError, Place
from domain.data.sentences import duty_sentence
from domain.data.tables import PLACES, SITES, TABLES
from domain.forms.form import (
    Answers,
    Form,
    Question,
    UnansweredError,
    Written,
    by_name,
    has_several,
    known_name,
    name_in,
    number,
    share,
    text,
)
from domain.forms.limits import FROM_PERIOD
from domain.forms.uncertain_event import with_event
from domain.forms.writing import members, with_column, with_group, with_periods_from
from domain.wording import count, exact, listing

_ENDS = (
    name_in("destination", "Goods that enter", "A country, a group or a place.", "", *PLACES),
    name_in("origin", "From", "A country, a group or a site.", "anywhere outside", *SITES),
)
_KEYS = len(TABLES["duties"].keys)


def _tariff(chain: Chain, answers: Answers) -> Written:
    if answers["rate"] is None and answers["unit_cost"] is None:
        raise UnansweredError("Give `rate`, `unit_cost` or both.")
    chain = _with_countries(chain, answers)
    destination, origin = _ends(chain, answers)
    chain = _with_values(chain, answers)
    chain, period = with_periods_from(chain, answers["from_period"])
    chain, scenario, chance = _with_scenarios(chain, answers, f"{destination} tariff")
    cells = {name: answers[name] for name in ("item", "rate", "unit_cost")}
    row = make_row(
        "duties", origin=origin, destination=destination, period=period, scenario=scenario, **cells
    )
    rows, notes = list(chain.rows("duties")), _doubts(chain, destination)
    keys = [[*map(fold, each[:_KEYS])] for each in (*rows, row)]
    if (at := keys.index(keys[-1])) < len(rows):
        notes.append(f"It changes row {at + 1} of Duties. {duty_sentence(chain, at)}".strip())
        row = tuple(old if new is None else new for old, new in zip(rows[at], row, strict=True))
    elif any(_places(chain, old[2]) & _places(chain, destination) for old in rows):
        notes.append("Duties do not add up: where another row matches too, the more specific wins.")
    rows[at : at + 1] = [row]
    chain = chain.with_rows("duties", rows)
    return Written(chain, Place("duties", at), (duty_sentence(chain, at), *chance), tuple(notes))


def _places(chain: Chain, area: Cell, tables: tuple[str, ...] = PLACES) -> set[tuple[str, str]]:
    return {(table, name) for table in tables for name in members(chain, area, table)}


def _ends(chain: Chain, answers: Answers) -> tuple[str, str | None]:
    found = []
    for column in _ENDS:
        given, names = answers[column.name], names_for(chain, column)
        if given and fold(given) not in map(fold, names) and _without_country(chain, answers):
            raise UnansweredError(f"No place that fits is in {given} yet. Give `countries`.")
        found.append(given and known_name(column.name, given, names))
    destination, origin = found
    if _places(chain, origin, SITES) <= _places(chain, destination):
        whose = f"of {origin} " if origin else ""
        raise InputError(f"Every site {whose}is inside {destination}, so nothing would enter it.")
    return destination, origin


def _without_country(chain: Chain, answers: Answers) -> list[str]:
    lacking = (
        str(row[0]).strip()
        for table in PLACES
        for row, country in zip(chain.rows(table), chain.column(table, "country"), strict=True)
        if fold(row[0]) and not fold(country)
    )
    return list(dict.fromkeys(lacking))


def _asks_for_countries(chain: Chain, answers: Answers) -> bool:
    """Not if both ends are places or groups that need no country."""
    for column in _ENDS:
        given = fold(answers.get(column.name))
        is_known = given in map(fold, names_for(chain, column))
        if given and (not is_known or _holds_a_country(chain, given)):
            return bool(_without_country(chain, answers))
    return False


def _holds_a_country(chain: Chain, area: str) -> bool:
    countries = {fold(cell) for table in PLACES for cell in chain.column(table, "country")}
    return not countries.isdisjoint(groups_of(chain).covered(area, "plants"))


def _with_countries(chain: Chain, answers: Answers) -> Chain:
    places = [name for table in PLACES for name in chain.names(table)]
    countries = by_name("countries", answers["countries"], places, _without_country(chain, answers))
    named = {fold(name) for name, country in answers["countries"].items() if country}
    for table in PLACES:  # a market may have the name of a site, and a country already
        pairs = zip(chain.rows(table), chain.column(table, "country"), strict=True)
        kept = {fold(row[0]) for row, country in pairs if fold(country)} - named
        own = {name: country for name, country in countries.items() if name not in kept}
        chain = with_column(chain, table, "country", own)
    return chain


def _doubts(chain: Chain, destination: str) -> list[str]:
    lacking = _without_country(chain, {})
    if not (lacking and _holds_a_country(chain, destination)):
        return []
    inside = {name for _, name in _places(chain, destination)}
    outside = listing([name for name in lacking if name not in inside], 3)
    return [f"With no country, these count as outside {destination}: {outside}."] if outside else []


def _without_value(chain: Chain, answers: Answers) -> list[str]:
    """The items that a rate would need a value for."""
    pairs = zip(chain.rows("items"), chain.column("items", "value"), strict=True)
    valued = {fold(row[0]) for row, value in pairs if value is not None}
    items = members(chain, answers.get("item"), "items") if answers.get("rate") else []
    return [name for name in items if fold(name) not in valued]


def _with_values(chain: Chain, answers: Answers) -> Chain:
    lacking = _without_value(chain, answers)
    values = by_name("values", answers["values"], chain.names("items"), lacking)
    if left := [name for name in lacking if fold(name) not in values]:
        raise UnansweredError(
            f"A rate is a share of the value. Give `values` for {listing(left, 3)}."
        )
    return with_column(chain, "items", "value", values)


def _with_scenarios(
    chain: Chain, answers: Answers, event: str
) -> tuple[Chain, str | None, tuple[str, ...]]:
    """The chain, the text for the scenarios that have the tariff, and a sentence on a split."""
    chance, chosen = answers["chance"], answers["scenarios"]
    if chance is not None and chosen:
        raise InputError("Give `chance` or `scenarios`, but not both.")
    if chance == 0:
        raise InputError("With a `chance` of 0% the tariff never comes.")
    if chosen:
        wanted = {name for each in chosen for name in members(chain, each, "scenarios")}
        names = [name for name in chain.names("scenarios") if name in wanted]
        group = chosen[0] if len(chosen) == 1 else event
        return *with_group(chain, group, "scenarios", names), ()
    if chance in (None, 1):
        return chain, None, ()
    before = len(chain.names("scenarios"))
    chain, scenario = with_event(chain, event, chance)
    split = "The study gets two scenarios: one with it, and one without."
    if before:
        split = (
            f"Each scenario is split in two, with and without it, and keeps its data. "
            f"That makes {count(2 * before, 'scenario')}."
        )
    return chain, scenario, (f"Its chance is {exact(100 * chance)}%. {split}",)


TARIFF = Form(
    "tariff",
    "Tariff",
    "Charge a duty on goods that cross a border, for certain or with a chance.",
    "duties",
    (
        *(Question(column, may_be_new=True) for column in _ENDS),
        Question(
            name_in("item", "Item", "Only this item or group pays.", "all", "items"),
            is_asked=has_several("items"),
        ),
        share("rate", "Rate", "A share of the item's value.", "none", most=4),
        Question(number("unit_cost", "Amount", "Besides the rate.", "money per unit", "none")),
        FROM_PERIOD,
        share("chance", "Chance", "That it comes. Each scenario is split in two.", "certain"),
        Question(
            name_in("scenarios", "Or only in", "The scenarios that have it.", "all", "scenarios"),
            "several",
            is_asked=has_several("scenarios"),
        ),
        Question(
            text("countries", "Countries", "Of the places that have none yet.", "not said"),
            "by name",
            is_asked=_asks_for_countries,
            names=_without_country,
        ),
        Question(
            number("values", "Values", "Of one unit of each item.", "money", "not said"),
            "by name",
            is_asked=_without_value,
            names=_without_value,
        ),
    ),
    _tariff,
)
