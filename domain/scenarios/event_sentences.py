"""Events, and what is known when, read back from the tables as sentences."""

from collections import Counter
from typing import Any

from domain.data.chain import Cell, Chain, fold
from domain.data.groups import groups_of
from domain.data.problems import Place
from domain.data.sentences import duty_sentence
from domain.data.tables import SITES, TABLES
from domain.scenarios.combinations import NOISE, Event
from domain.scenarios.event_tree import Tree, read_tree
from domain.scenarios.events import OUTSIDE, effects
from domain.scenarios.knowledge import branch_counts
from domain.wording import count, exact, exact_money, listing, lower_first

NEVER = "never"
_MOST_NAMED = 3
# What a factor applies to, in words, and how its place is joined to them.
SUBJECTS = {
    "demand": ("demand", "in"),
    "price": ("the price", "in"),
    "freight": ("the cost of freight", "from"),
    "purchase_cost": ("the purchase cost", "at"),
    "production_cost": ("the production cost", "at"),
    "handling_cost": ("the handling cost", "at"),
    "running_cost": ("the running cost", "at"),
    "carbon": ("the carbon price", "in"),
    "duty": ("the duty", "into"),
    "capacity": ("the capacity", "of"),
}


def describe_events(chain: Chain) -> list[dict[str, Any]]:
    tree, periods = read_tree(chain), [*chain.names("periods"), NEVER]
    return [
        {
            "name": event.name,
            "chance": event.chance,
            "known": periods[event.known],
            "one_of": event.one_of or None,
            "sentence": event_sentence(chain, tree, event),
        }
        for event in tree.events
    ]


def event_sentence(chain: Chain, tree: Tree, event: Event) -> str:
    is_certain = event.chance > 1 - NOISE
    chance = "certain" if is_certain else f"chance {_percent(event.chance)}"
    places = effects(chain, event.name)
    first = effect_words(chain, places[0]) if places else "it changes nothing, as no row names it"
    said = [f"{event.name}, {chance}: {first}." if first else f"{event.name}, {chance}."]
    if more := Counter(place.table for place in places[bool(first) :]):
        rows = (f"{count(size, 'row')} of {TABLES[table].title}" for table, size in more.items())
        said.append(f"It also brings {listing(rows)}.")
    if not is_certain:
        said.append(when_known(chain, event, bool(places) and _is_sudden(chain, event, places[0])))
    rivals = [e.name for e in tree.events if e != event and fold(e.one_of) == fold(event.one_of)]
    if event.one_of and rivals:
        said.append(f"It rules out {listing(rivals, 2)}.")
    return " ".join(said)


def when_known(chain: Chain, event: Event, is_sudden: bool = False) -> str:
    periods = chain.names("periods")
    if event.known >= len(periods):
        return (
            "It comes without warning."
            if is_sudden
            else "It is never known in time for a decision."
        )
    start = "It comes without warning, and is" if is_sudden else "It is"
    return f"{start} known from {periods[event.known]}."


def knowledge_sentences(chain: Chain) -> list[str]:
    """What each period learns before its building and closing are decided."""
    tree, periods = read_tree(chain), chain.names("periods")
    paths = {name: path for name, path in tree.paths.items() if tree.probabilities[name]}
    size, counts = len(paths), [1, *branch_counts(paths, tree.known)]
    if size > 1 and counts[-1] < size:
        counts.append(size)
    said = []
    for at, period in enumerate([*periods, None]):
        news = [e.name for e in tree.events if e.known == at and e.chance < 1 - NOISE]
        if len(news) > _MOST_NAMED + 1:
            news[_MOST_NAMED:] = [f"{len(news) - _MOST_NAMED:,} more events"]
        if at + 1 < len(counts) and (now := counts[at + 1]) > counts[at]:
            which = f"{size:,} existing scenarios" if now == size else f"{now:,} existing branches"
            news.append(f"which of the {which} happens")
        if news:
            when = f"Known from {period}" if period else "Not known in time for any decision"
            said.append(f"{when}: {listing(news)}.")
    return ["What is built today is the same in every scenario.", *said] if said else []


def periods_of(chain: Chain, cell: Cell) -> list[int]:
    """The positions of the periods that a cell covers."""
    covered = groups_of(chain).scope("factors", "period").covered(cell)
    names = enumerate(chain.names("periods"))
    return [at for at, name in names if not fold(cell) or fold(name) in covered]


def _record(chain: Chain, place: Place) -> dict[str, Any]:
    row = chain.rows(place.table)[place.row or 0]
    return dict(zip(TABLES[place.table].column_names, row, strict=True))


def _is_sudden(chain: Chain, event: Event, place: Place) -> bool:
    """Whether it is an outage that is not yet known when it starts."""
    record = _record(chain, place)
    start = min(periods_of(chain, record["period"]), default=0)
    return fold(record.get("applies_to")) == "capacity" and event.known > start


def effect_words(chain: Chain, place: Place) -> str:
    """What a row does, whatever its scenario. It is "" for a row with no words of its own."""
    record = _record(chain, place)
    if any(isinstance(record.get(name), str) for name in ("factor", "rate", "unit_cost")):
        return ""
    if place.table == "factors" and record["factor"] is not None:
        return _factor(chain, record)
    if place.table != "duties":
        return ""
    rate, fee = record["rate"], record["unit_cost"]
    if record["value"] is not None or (rate is None and fee is None):
        return lower_first(duty_sentence(chain, place.row or 0)).removesuffix(".")
    charges = [] if rate is None else [f"{_percent(rate)} of their value"]
    charges += [] if fee is None else [f"{exact_money(fee, chain.currency)} a unit"]
    end = f"that enter {record['destination']}"
    if str(record["destination"]).startswith(OUTSIDE) and record["origin"]:
        end = "that go abroad" if any(any(chain.column(t, "country")) for t in SITES) else ""
    return _words(
        f"units of {record['item']}" if record["item"] else "goods",
        _phrase("from", record["origin"]),
        end,
        f"pay {' plus '.join(charges)}",
        _when(chain, record["period"]),
    )


def _factor(chain: Chain, record: dict[str, Any]) -> str:
    subject, place, factor = fold(record["applies_to"]), record["place"], record["factor"]
    when, change = _when(chain, record["period"]), _percent(abs(factor - 1))
    if subject == "capacity" and factor < 1:
        is_one = place and not groups_of(chain).scope("factors", "place", subject).is_group(place)
        who = place if is_one else _words("every site", _phrase("in", place))
        how = "is down" if factor == 0 else f"loses {change} of its capacity"
        return _words(who, how, when or ("throughout" if chain.rows("periods")[1:] else ""))
    if subject == "currency":
        verb, what = "rises" if factor > 1 else "falls", "prices and costs"
        move = _words("the currency", _phrase("of", place), f"{verb} by {change}", when)
        what = _words("costs" if chain.is_cost_study else what, _phrase("of", record["item"]))
        return f"{move}, and so do the {what} there"
    if subject not in SUBJECTS:
        return ""
    noun, preposition = SUBJECTS[subject]
    is_area = preposition == "at" and place in groups_of(chain)
    return _words(
        noun,
        _phrase("for", record["item"]),
        _phrase("in" if is_area else preposition, place),
        f"is {change} {'higher' if factor > 1 else 'lower'}",
        when,
    )


def _when(chain: Chain, cell: Cell) -> str:
    names, covered = chain.names("periods"), periods_of(chain, cell)
    if len(covered) == len(names):
        return ""
    if len(covered) < 2 or covered[-1] - covered[0] >= len(covered):
        return f"in {listing(names[at] for at in covered) or cell}"
    last = names[covered[-1]]
    return f"from {names[covered[0]]} {'on' if last == names[-1] else f'to {last}'}"


def _percent(share: float) -> str:
    return f"{exact(round(100 * share, 6))}%"


def _phrase(preposition: str, thing: Cell) -> str:
    return f"{preposition} {thing}" if thing else ""


def _words(*parts: str) -> str:
    return " ".join(filter(None, parts))
