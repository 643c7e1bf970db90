"""The form that writes a row of `duties`, for certain or with a chance."""

from functools import cache, partial

from domain.data.chain import Cell, Chain, Row, fold, make_row
from domain.data.edits import with_cell
from domain.data.problems import InputError, Place
from domain.data.sentences import duty_sentence
from domain.data.tables import PLACES, SITES, TABLES
from domain.forms.countries import (
    countries_question,
    country_doubts,
    known_area,
    places_in,
    with_countries,
)
from domain.forms.form import (
    Answers,
    Form,
    Question,
    UnansweredError,
    Written,
    by_name,
    has_several,
    name_in,
    number,
    share,
)
from domain.forms.limits import FROM_PERIOD
from domain.forms.writing import members, with_column, with_group, with_periods_from
from domain.scenarios.combinations import Event
from domain.scenarios.event_sentences import when_known
from domain.scenarios.events import NewEvent, effects, with_events
from domain.wording import count, exact, listing

DESTINATION = name_in(
    "destination",
    "Goods that enter",
    "The country, group or place that the goods enter.",
    "",
    *PLACES,
)
ORIGIN = name_in(
    "origin",
    "From",
    "The country, group or site that the goods come from.",
    "anywhere outside",
    *SITES,
)
_KEYS = len(TABLES["duties"].keys)
_SCENARIO = TABLES["duties"].position("scenario")


def _tariff(chain: Chain, answers: Answers) -> Written:
    if answers["rate"] is None and answers["unit_cost"] is None:
        raise UnansweredError("Give `rate`, `unit_cost` or both.")
    chain = with_countries(chain, answers)
    destination = known_area(chain, DESTINATION, answers["destination"]) or ""
    origin = known_area(chain, ORIGIN, answers["origin"])
    require_a_border(chain, origin, destination)
    chain = with_values(chain, answers, "rate")
    chain, period = with_periods_from(chain, answers["from_period"])
    cells = {name: answers[name] for name in ("item", "rate", "unit_cost")}
    row = make_row("duties", origin=origin, destination=destination, period=period, **cells)
    chance, name = answers["chance"], f"{destination} tariff"
    if chance is not None and answers["scenarios"]:
        raise InputError("Give `chance` or `scenarios`, but not both.")
    if chance == 0:
        raise InputError("With a `chance` of 0% the tariff never comes.")
    if chance in (None, 1):
        chain, scenario = _with_scenarios(chain, answers["scenarios"], name)
        written = _with_row(chain, with_cell(row, _SCENARIO, scenario))
    else:
        periods = chain.names("periods")
        start = periods.index(answers["from_period"]) if answers["from_period"] else 0
        written = _with_event(chain, Event(name, chance, start), row)
    return written._replace(notes=(*country_doubts(chain, destination), *written.notes))


def _with_row(chain: Chain, row: Row) -> Written:
    rows, notes = list(chain.rows("duties")), []
    keys = [[*map(fold, each[:_KEYS])] for each in (*rows, row)]
    if (at := keys.index(keys[-1])) < len(rows):
        notes.append(f"It changes row {at + 1} of Duties. {duty_sentence(chain, at)}".strip())
        row = tuple(old if new is None else new for old, new in zip(rows[at], row, strict=True))
    rows[at : at + 1] = [row]
    chain = chain.with_rows("duties", rows)
    notes = notes or overlap_notes(chain, at)
    return Written(chain, Place("duties", at), (duty_sentence(chain, at),), tuple(notes))


def _with_event(chain: Chain, event: Event, row: Row) -> Written:
    most = 2 * max(len(chain.rows("scenarios")), 1)  # room to split each scenario in two
    chain, notes, (name,) = with_events(chain, [NewEvent(event, "duties", row)], most=most)
    place = effects(chain, name)[0]
    chance = (
        f"Its chance is {exact(100 * event.chance)}%. {when_known(chain, event)} The study now "
        f"has {count(len(chain.rows('scenarios')), 'scenario')}, with and without it."
    )
    at = place.row or 0
    return Written(
        chain, place, (duty_sentence(chain, at), chance), (*notes, *overlap_notes(chain, at))
    )


def overlap_notes(chain: Chain, row: int) -> list[str]:
    """Of the first other row that has some of the same ends."""
    rows, inside = chain.rows("duties"), cache(partial(places_in, chain))
    _, origin, destination, *_ = rows[row]
    for at, (_, start, end, *_) in enumerate(rows):
        if at != row and inside(end) & inside(destination) and inside(start) & inside(origin):
            rule = (
                f"Duties are not added up: where row {at + 1} matches too, only the more specific "
                "row applies."
            )
            return [f"{rule} That row says: {duty_sentence(chain, at) or 'nothing yet.'}"]
    return []


def require_a_border(chain: Chain, origin: Cell, destination: str) -> None:
    if places_in(chain, origin, SITES) <= places_in(chain, destination):
        whose = f"of {origin} " if origin else ""
        raise InputError(f"Every site {whose}is inside {destination}, so nothing would enter it.")


def values_question(rate: str) -> Question:
    """`rate` is the keyword of the share of the value."""

    def lacking(chain: Chain, answers: Answers) -> list[str]:
        return _without_value(chain, answers, rate)

    column = number("values", "Values", "The value of one unit of each item.", "money", "not said")
    return Question(column, "by name", is_asked=lacking, names=lacking)


def _without_value(chain: Chain, answers: Answers, rate: str) -> list[str]:
    """The items that a rate would need a value for."""
    pairs = zip(chain.rows("items"), chain.column("items", "value"), strict=True)
    valued = {fold(row[0]) for row, value in pairs if value is not None}
    items = members(chain, answers.get("item"), "items") if answers.get(rate) else []
    return [name for name in items if fold(name) not in valued]


def with_values(chain: Chain, answers: Answers, rate: str) -> Chain:
    lacking = _without_value(chain, answers, rate)
    values = by_name("values", answers["values"], chain.names("items"), lacking)
    if left := [name for name in lacking if fold(name) not in values]:
        raise UnansweredError(
            f"A rate is a share of the value. Give `values` for {listing(left, 3)}."
        )
    return with_column(chain, "items", "value", values)


def _with_scenarios(chain: Chain, chosen: list[str], group: str) -> tuple[Chain, str | None]:
    """The text for the scenarios that have the tariff. A chosen group stays a group in it."""
    return (
        with_group(chain, group, "scenarios", [*dict.fromkeys(chosen)]) if chosen else (chain, None)
    )


AMOUNT = Question(
    number(
        "unit_cost",
        "Amount",
        "A duty for each unit, in addition to the rate.",
        "money per unit",
        "none",
    )
)
TARIFF = Form(
    "tariff",
    "Tariff",
    "Charge a duty on goods that cross a border, for certain or with a chance.",
    "duties",
    (
        *(Question(column, may_be_new=True) for column in (DESTINATION, ORIGIN)),
        Question(
            name_in("item", "Item", "Only this item or group pays.", "all", "items"),
            is_asked=has_several("items"),
        ),
        share("rate", "Rate", "The duty as a share of the item's value.", "none", most=4),
        AMOUNT,
        FROM_PERIOD,
        share(
            "chance",
            "Chance",
            "The chance that the tariff comes. Each scenario is split in two.",
            "certain",
        ),
        Question(
            name_in(
                "scenarios", "Or only in", "The scenarios that have the tariff.", "all", "scenarios"
            ),
            "several",
            is_asked=has_several("scenarios"),
        ),
        countries_question(DESTINATION, ORIGIN),
        values_question("rate"),
    ),
    _tariff,
)
