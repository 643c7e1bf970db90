"""A short form for each kind of event. Its size has the kind's keyword: `tariff`, `outage`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from domain.data.chain import Cell, Chain, Row, fold, make_row
from domain.data.columns import Column
from domain.data.groups import groups_of
from domain.data.kinds import FACTOR_PLACES
from domain.data.problems import InputError, Problem
from domain.data.tables import PLACES, SITES, TABLES
from domain.forms import tariff
from domain.forms.countries import (
    countries_question,
    country_doubts,
    known_area,
    places_in,
    with_countries,
    without_country,
)
from domain.forms.form import (
    Answers,
    Form,
    Question,
    UnansweredError,
    Written,
    has_several,
    known_name,
    name_in,
    number,
    share,
    text,
    verified,
)
from domain.forms.writing import tidy, unused_name, with_group, with_more, with_periods_from
from domain.scenarios.combinations import Event
from domain.scenarios.event_notes import Reduction
from domain.scenarios.event_sentences import NEVER, event_sentence, periods_of
from domain.scenarios.event_tree import read_tree
from domain.scenarios.events import OUTSIDE, NewEvent, effects, with_events
from domain.wording import listing, upper_first

TARIFF, OUTAGE, CURRENCY = "tariff", "outage", "currency"
_ORIGIN = replace(tariff.ORIGIN, label="Goods from", blank="anywhere")
_DESTINATION = replace(
    tariff.DESTINATION, label="That enter", blank="anywhere abroad", required=False
)
_MOST_RISE = 5


class Prepared(NamedTuple):
    chain: Chain  # with the countries, values and groups that the event needs
    event: NewEvent
    notes: tuple[str, ...]


@dataclass(frozen=True)
class EventForm(Form):
    def prepare(self, chain: Chain, answers: Answers, replaces: str = "") -> Prepared:
        checked = {q.keyword: q.checked(chain, answers.get(q.keyword)) for q in self.questions}
        return _prepare(self.name, chain, checked, replaces)

    def apply(self, chain: Chain, answers: Answers) -> Written:
        return verified_events(chain, self.fill(chain, answers))

    def replacing(self, name: str) -> "EventForm":
        return replace(self, write=partial(_write, self.name, replaces=name))


def verified_events(chain: Chain, written: Written) -> Written:
    try:
        return verified(chain, written)
    except InputError as error:
        first, *rest = error.problems
        events, scenarios = read_tree(written.chain), written.chain.column("duties", "scenario")
        for problem in rest:
            rows = [
                p.row or 0 for p in (problem.place, *problem.related) if p and p.table == "duties"
            ]
            names = [str(scenarios[row]) for row in sorted(set(rows))]
            if len(names) == 2 and all(map(events.event, names)):
                message = (
                    f"{listing(names)} can happen together, and then give different duties for the "
                    "same goods."
                )
                remedy = "If only one of them can happen, give both the same `one_of`."
                raise InputError([first, Problem(None, message, remedy)]) from None
        raise


def added_events(
    chain: Chain, prepared: Sequence[Prepared], most: int | None = None, known: int | None = None
) -> Written:
    """`chain` is that of the last one prepared."""
    chain, notes, names = with_events(chain, [each.event for each in prepared], most, known)
    tree, places = read_tree(chain), [effects(chain, name)[0] for name in names]
    said = (event_sentence(chain, tree, event) for event in tree.events if event.name in names)
    own = [note for each in prepared for note in each.notes]
    own += (
        n for p in places if p.table == "duties" for n in tariff.overlap_notes(chain, p.row or 0)
    )
    return Written(chain, places[0], tuple(said), tuple(dict.fromkeys([*own, *notes])))


def _write(kind: str, chain: Chain, answers: Answers, replaces: str = "") -> Written:
    prepared = _prepare(kind, chain, answers, replaces)
    written = added_events(prepared.chain, [prepared])
    # How many scenarios stay is chosen after the form, so its reduction is not the final one.
    return written._replace(notes=tuple(n for n in written.notes if not isinstance(n, Reduction)))


def _prepare(kind: str, chain: Chain, answers: Answers, replaces: str) -> Prepared:
    if answers["chance"] == 0:
        raise InputError("With a `chance` of 0% the event never happens.")
    if "countries" in answers:
        chain = with_countries(chain, answers)
    chain, period, first = _with_periods(chain, kind, answers)
    chain, row, notes = (_duty if kind == TARIFF else partial(_factor, kind))(
        chain, answers, period
    )
    table, known = EVENT_FORMS[kind].table, _usually_known(kind, first)
    if answers["known"]:
        known = period_known(chain, "known", answers["known"])
    name, one_of = (" ".join(str(answers[key] or "").split()) for key in ("name", "one_of"))
    event = Event(name or _usual_name(kind, row), answers["chance"] or 1.0, known, one_of)
    return Prepared(chain, NewEvent(event, table, row, bool(name), replaces), tuple(notes))


def period_known(chain: Chain, keyword: str, given: Cell) -> int:
    """The position of a period, or one past the last for `NEVER`."""
    choices = [*chain.names("periods"), NEVER]
    return [*map(fold, choices)].index(fold(known_name(keyword, given, choices)))


def _usually_known(kind: str, first: int) -> int:
    return first + 1 if kind == OUTAGE else first


def _usual_name(kind: str, row: Row) -> str:
    if kind == TARIFF:
        return f"{row[1] or row[2]} tariff"
    words = kind
    if kind != OUTAGE:
        words = f"{EVENT_FORMS[kind].title.lower()} {'rise' if float(row[-1] or 0) > 1 else 'fall'}"
    return f"{row[2] or row[1]} {words}" if row[2] or row[1] else upper_first(words)


def _with_periods(chain: Chain, kind: str, answers: Answers) -> tuple[Chain, str | None, int]:
    """The text for the event's periods, and the position of the first."""
    names = chain.names("periods")
    if not names:
        raise InputError("The study has no periods yet. Add one first.")
    if kind == OUTAGE and names[1:] and not answers["from"]:
        raise UnansweredError("Give `from`, the period in which the site is down.")
    start = answers["from"] or names[0]
    end = answers["until"] or (start if kind == OUTAGE else names[-1])
    first, last = names.index(start), names.index(end)
    if last < first:
        raise InputError(f"`until` is {end}, which comes before {start}.")
    if end == names[-1]:
        return *with_periods_from(chain, start), first
    return *with_group(chain, f"{start} to {end}", "periods", names[first : last + 1]), first


def _duty(chain: Chain, answers: Answers, period: Cell) -> tuple[Chain, Row, list[str]]:
    origin = known_area(chain, _ORIGIN, answers["origin"])
    destination = known_area(chain, _DESTINATION, answers["destination"])
    if not (origin or destination):
        raise UnansweredError("Give `origin`, `destination` or both.")
    if answers[TARIFF] is None and answers["unit_cost"] is None:
        raise UnansweredError("Give `tariff`, `unit_cost` or both.")
    notes = country_doubts(chain, destination or origin)
    if destination is None:
        chain, destination = _with_abroad(chain, str(origin))
    tariff.require_a_border(chain, origin, destination)
    cells = {"item": answers["item"], "rate": answers[TARIFF], "unit_cost": answers["unit_cost"]}
    row = make_row("duties", origin=origin, destination=destination, period=period, **cells)
    return tariff.with_values(chain, answers, TARIFF), row, notes


def _with_abroad(chain: Chain, origin: str) -> tuple[Chain, str]:
    """A group of every other country, and of the places outside the origin that have none."""
    groups, sites = groups_of(chain), places_in(chain, origin, SITES)
    countries = (str(c).strip() for table in PLACES for c in chain.column(table, "country") if c)
    inside = {fold(name) for _, name in places_in(chain, origin)}
    candidates = {fold(each): each for each in (*countries, *without_country(chain))}
    members = [
        name
        for key, name in candidates.items()
        if key not in inside and not (key in groups and places_in(chain, name, SITES) & sites)
    ]
    if not members:
        raise InputError(f"No place lies outside {origin}. Give `destination`.")
    for key, group in groups.names.items():
        if group.startswith(OUTSIDE + origin) and groups.listed(key) >= {*map(fold, members)}:
            return chain, group
    group = unused_name(chain, OUTSIDE + origin)
    return with_more(chain, "groups", [(group, name) for name in members]), group


def _factor(
    kind: str, chain: Chain, answers: Answers, period: Cell
) -> tuple[Chain, Row, list[str]]:
    subject, place, notes = "capacity" if kind == OUTAGE else kind, answers.get("place"), []
    size = 1 if answers[kind] is None else answers[kind]
    if not size:
        raise InputError(f"With `{kind}` at 0% nothing changes.")
    if kind == CURRENCY:
        place = known_area(chain, _place(kind), place)
        notes = country_doubts(chain, place)
    scope = groups_of(chain).scope("factors", "place", subject)
    if place and not scope.covered(place):
        nouns = " or ".join(each.name for each in FACTOR_PLACES[subject])
        raise InputError(
            f"{place} is not a {nouns}, or a group that has one. Give another `place`."
        )
    if kind == CURRENCY and not scope.is_group(place) and scope.members(place) - scope.named(place):
        group = unused_name(chain, f"All of {place}")  # the country, not a market of its name
        chain, place = with_more(chain, "groups", [(group, place)]), group
    if kind == OUTAGE:
        notes = _outage_notes(chain, size)
    factor = tidy(1 - size if kind == OUTAGE else 1 + size)
    keys = {"item": answers.get("item"), "place": place, "period": period}
    return chain, make_row("factors", applies_to=subject, factor=factor, **keys), notes


def _outage_notes(chain: Chain, size: float) -> list[str]:
    if size < 1:
        return [
            "An outage for part of a period takes that share of the period's capacity, so a site "
            "with enough spare capacity loses nothing."
        ]
    if "yes" in map(fold, set(chain.column("markets", "single_source"))):
        return [
            "A single-sourced market gets nothing while its site is down. If its demand must be "
            "met, it cannot use that site at all, so give it a shortage_cost."
        ]
    return []


def answers_of(chain: Chain, name: str) -> tuple[EventForm, dict[str, Any]] | None:
    """The form and the answers that give this event, or None if no form can."""
    event, places = read_tree(chain).event(name), effects(chain, name)
    if not (event and places and places[0].table in ("factors", "duties")):
        return None
    table, row = places[0].table, chain.rows(places[0].table)[places[0].row or 0]
    record: dict[str, Any] = dict(zip(TABLES[table].column_names, row, strict=True))
    kind = fold(record.get("applies_to", TARIFF)).replace("capacity", OUTAGE)
    covered, periods = periods_of(chain, record["period"]), [*chain.names("periods"), NEVER]
    is_a_span = covered and covered[-1] - covered[0] < len(covered)
    if not (kind in EVENT_FORMS and is_a_span and isinstance(record.get("factor", 1), int | float)):
        return None
    if kind == TARIFF:
        is_abroad = str(record["destination"]).startswith(OUTSIDE) and record["origin"]
        record |= {
            kind: record["rate"],
            "destination": None if is_abroad else record["destination"],
        }
    else:
        record[kind] = tidy(1 - record["factor"] if kind == OUTAGE else record["factor"] - 1)
    usual_end = covered[0] if kind == OUTAGE else len(periods) - 2
    is_usual = event.chance == 1 or event.known == _usually_known(kind, covered[0])
    record |= {
        "from": periods[covered[0]] if covered[0] or kind == OUTAGE else None,
        "until": None if covered[-1] == usual_end else periods[covered[-1]],
        "chance": None if event.chance == 1 else event.chance,
        "known": None if is_usual else periods[event.known],
        "name": None if event.name == _usual_name(kind, row) else event.name,
        "one_of": event.one_of or None,
    }
    form = EVENT_FORMS[kind]
    return form, {q.keyword: v for q in form.questions if (v := record.get(q.keyword)) is not None}


def _period(keyword: str, label: str, meaning: str, blank: str, **more: Any) -> Question:
    column = replace(name_in(keyword, label, meaning, blank, "periods"), takes_groups=False)
    return Question(column, is_asked=has_several("periods"), **more)


def _place(kind: str, label: str = "Place", blank: str = "") -> Column:
    kinds = FACTOR_PLACES["capacity" if kind == OUTAGE else kind]
    meaning = f"A {', a '.join(each.name for each in kinds)}, or a country or group of them."
    return name_in("place", label, meaning, blank, *dict.fromkeys(each.table for each in kinds))


def _change(kind: str) -> Question:
    column = number(
        kind, "Change", "-20% is a fall by a fifth, and 20% a rise.", maximum=_MOST_RISE
    )
    return Question(replace(column, minimum=-1), is_share=True)


def _form(kind: str, title: str, purpose: str, *own: Question) -> EventForm:
    is_sudden = kind == OUTAGE
    known = f"The first period whose building and closing can take it into account, or {NEVER}."
    rivals = "Events with the same text here never happen together."
    questions = (
        *own,
        _period(
            "from",
            "From period",
            "The period in which the event starts.",
            "choose one" if is_sudden else "the first",
        ),
        _period(
            "until",
            "Until",
            "The last period of the event.",
            "the same" if is_sudden else "the last",
        ),
        share("chance", "Chance", "The chance that the event happens.", "certain"),
        _period(
            "known",
            "Known from",
            known,
            "the period after it starts" if is_sudden else "when it starts",
            may_be_new=True,
        ),
        Question(text("one_of", "One of", rivals, "independent of other events")),
        Question(text("name", "Name", "The event's name in scenarios and results.", "automatic")),
    )
    table = "duties" if kind == TARIFF else "factors"
    return EventForm(kind, title, purpose, table, questions, partial(_write, kind))


_ITEM = Question(
    name_in("item", "Item", "Only this item or group.", "all", "items"),
    is_asked=has_several("items"),
)


def _changing(kind: str, title: str, what: str, label: str = "Place") -> EventForm:
    own = [Question(_place(kind, label, "everywhere"))] if FACTOR_PLACES[kind] else []
    own += [] if kind in ("running_cost", "carbon") else [_ITEM]
    return _form(kind, title, f"{what} rises or falls.", *own, _change(kind))


EVENT_FORMS = {
    form.name: form
    for form in (
        _form(
            TARIFF,
            "Tariff",
            "Goods that cross a border pay a duty.",
            *(Question(column, may_be_new=True) for column in (_ORIGIN, _DESTINATION)),
            _ITEM,
            share(TARIFF, "Rate", "The duty as a share of the item's value.", "none", most=4),
            tariff.AMOUNT,
            countries_question(_ORIGIN, _DESTINATION),
            tariff.values_question(TARIFF),
        ),
        _form(
            CURRENCY,
            "Currency",
            "A currency rises or falls, and with it the prices and costs there. Freight, duties "
            "and one-off costs do not change.",
            Question(_place(CURRENCY, "Country"), may_be_new=True),
            _change(CURRENCY),
            countries_question(_place(CURRENCY)),
        ),
        _form(
            OUTAGE,
            "Outage",
            "A plant, depot or vendor is down, without warning.",
            Question(_place(OUTAGE, "Site")),
            share(
                OUTAGE,
                "Down for",
                "The share of each period for which the site is down: 50% is half.",
                "100",
            ),
        ),
        _changing("demand", "Demand", "Demand"),
        _changing("price", "Price", "The selling price"),
        _changing("freight", "Freight", "The cost of lanes and deliveries", "Starting in"),
        _changing("purchase_cost", "Purchase cost", "What vendors charge"),
        _changing("production_cost", "Production cost", "The cost of making a unit"),
        _changing("handling_cost", "Handling cost", "The cost of a unit in a depot"),
        _changing("running_cost", "Running cost", "What a site costs in each period"),
        _changing("carbon", "Carbon price", "The price of carbon"),
    )
}
