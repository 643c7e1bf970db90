"""The question for the countries of places, which a form asks when it is given a country."""

from collections.abc import Sequence
from functools import partial

from domain.data.chain import Cell, Chain, fold
from domain.data.columns import Column
from domain.data.completions import names_for
from domain.data.groups import groups_of
from domain.data.tables import PLACES
from domain.forms.form import Answers, Question, UnansweredError, by_name, known_name, text
from domain.forms.writing import members, with_column
from domain.wording import listing


def countries_question(*areas: Column) -> Question:
    """`areas` are the questions whose answer may be a country."""
    return Question(
        text("countries", "Countries", "The country of each place that has none yet.", "not said"),
        "by name",
        is_asked=partial(_asks_for_countries, areas),
        names=lambda chain, _: without_country(chain),
    )


def without_country(chain: Chain) -> list[str]:
    lacking = (
        str(row[0]).strip()
        for table in PLACES
        for row, country in zip(chain.rows(table), chain.column(table, "country"), strict=True)
        if fold(row[0]) and not fold(country)
    )
    return list(dict.fromkeys(lacking))


def with_countries(chain: Chain, answers: Answers) -> Chain:
    places = [name for table in PLACES for name in chain.names(table)]
    countries = by_name("countries", answers["countries"], places, without_country(chain))
    named = {fold(name) for name, country in answers["countries"].items() if country}
    for table in PLACES:  # a market may have the name of a site, and a country already
        pairs = zip(chain.rows(table), chain.column(table, "country"), strict=True)
        kept = {fold(row[0]) for row, country in pairs if fold(country)} - named
        own = {name: country for name, country in countries.items() if name not in kept}
        chain = with_column(chain, table, "country", own)
    return chain


def known_area(chain: Chain, column: Column, given: Cell) -> str | None:
    """The place, country or group as the study spells it."""
    if not given:
        return None
    names = names_for(chain, column)
    if fold(given) not in map(fold, names):
        given = _as_the_study_spells(chain, str(given)) or given
    if fold(given) not in map(fold, names) and without_country(chain):
        raise UnansweredError(
            f"No suitable place is in {given} yet. Give `countries`, or name a place or a group."
        )
    return known_name(column.name, given, names)


def _as_the_study_spells(chain: Chain, country: str) -> str | None:
    """An export says TR where a planner says Turkey."""
    from domain.places.finding import countries_named  # the gazetteer is loaded on first use

    def code(text: str) -> str | None:
        found = (each.location for each in countries_named(text))
        return next((place.country_code for place in found if place.kind == "country"), None)

    used = {
        str(cell).strip() for table in PLACES for cell in chain.column(table, "country") if cell
    }
    wanted = code(country) if used else None
    same = [each for each in used if wanted and code(each) == wanted]
    return same[0] if len({*map(fold, same)}) == 1 else None


def places_in(chain: Chain, area: Cell, tables: Sequence[str] = PLACES) -> set[tuple[str, str]]:
    return {(table, name) for table in tables for name in members(chain, area, table)}


def country_doubts(chain: Chain, area: str | None) -> list[str]:
    lacking = without_country(chain)
    if not (area and lacking and _holds_a_country(chain, area)):
        return []
    inside = {name for _, name in places_in(chain, area)}
    outside = listing([name for name in lacking if name not in inside], 3)
    return [f"With no country, these count as outside {area}: {outside}."] if outside else []


def _asks_for_countries(areas: Sequence[Column], chain: Chain, answers: Answers) -> bool:
    """Not if all are places or groups that need no country."""
    for column in areas:
        given = fold(answers.get(column.name))
        is_known = given in map(fold, names_for(chain, column))
        if given and (not is_known or _holds_a_country(chain, given)):
            return bool(without_country(chain))
    return False


def _holds_a_country(chain: Chain, area: str) -> bool:
    countries = {fold(cell) for table in PLACES for cell in chain.column(table, "country")}
    return not countries.isdisjoint(groups_of(chain).covered(area, "plants"))
