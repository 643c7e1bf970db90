"""The form that adds a mode of transport, with a public emission factor."""

from dataclasses import replace

from domain.data.chain import Chain, fold, make_row
from domain.data.problems import InputError, Place
from domain.data.tables import SETTINGS, SITES
from domain.forms.emission_factors import EMISSION_FACTORS, SOURCE
from domain.forms.form import (
    Answers,
    Form,
    Question,
    UnansweredError,
    Written,
    name_in,
    number,
    one_of,
    text,
)
from domain.forms.mode_routes import kept_to_modes, with_routes_for
from domain.forms.writing import members, with_more
from domain.wording import exact, exact_money, listing

_ROUTES = {"lanes": "plants", "deliveries": "markets"}  # each table, and where its routes end
_COSTS = "distance_cost", "unit_cost"
_FIGURES = (*_COSTS, "speed", "transit_days")
_USUAL = next(iter(EMISSION_FACTORS))


def _name(answers: Answers) -> str:
    return str(answers.get("name") or (answers.get("kind") or _USUAL).capitalize())


def _is_further(chain: Chain, answers: Answers) -> bool:
    """Whether the mode comes beside today's routes, and does not just give them a name."""
    return bool(chain.names("modes")) or fold(_name(answers)) != (answers.get("today") or _USUAL)


def _transport_mode(chain: Chain, answers: Answers) -> Written:
    name = _name(answers)
    if fold(name) in map(fold, chain.names("modes")):
        raise UnansweredError(f"There is a mode {name} already. Choose another `kind` or `name`.")
    chain = with_weight_unit(chain, answers["weight_unit"])
    sentences: list[str] = []
    notes: list[str] = []
    if _is_further(chain, answers):
        if all(answers[cost] is None for cost in _COSTS):
            raise UnansweredError(f"Give `distance_cost`, `unit_cost` or both.{_rates(chain)}")
        chain, where, notes = _with_routes(chain, name, answers)
        sentences.append(f"{name} can be used on {where}, at {_price(chain, answers)}.")
    elif any(answers[each] is not None for each in (*_COSTS, "routes", "origin", "destination")):
        raise InputError(
            f"Today's routes go by {name}, and keep their costs. For a further mode with routes "
            "and costs of its own, give another `kind` or `name`."
        )
    else:
        sentences.append(f"Today's routes go by {name}, and keep their freight costs.")
    emissions, source = emission_factor(chain, answers)
    notes += source
    sentences += [*_days(chain, answers), f"It emits {emission_rate(chain, emissions)}."]
    figures = {each: answers[each] for each in _FIGURES}
    row = make_row("modes", mode=name, emissions=emissions or None, **figures)
    chain = with_more(chain, "modes", [row])
    place = Place("modes", len(chain.rows("modes")) - 1)
    return Written(chain, place, tuple(sentences), (*notes, *weight_note(chain)))


def _with_routes(chain: Chain, name: str, answers: Answers) -> tuple[Chain, str, list[str]]:
    """The chain, the new mode's routes in words, and what became of today's."""
    origin, end, notes = answers["origin"], answers["destination"], []
    tables = [
        table
        for table, ends in _ROUTES.items()
        if answers["routes"] in (None, "all", table) and members(chain, end, ends)
        # A first row in deliveries would end the free delivery that its absence means.
        if chain.rows(table) or (table == "lanes" and (origin or end))
    ]
    if not tables:
        raise InputError(
            "Lanes and Deliveries have no such routes yet. First add today's routes there, "
            "or change `routes` or `destination`."
        )
    if not chain.names("modes"):
        today = answers["today"] or _USUAL
        is_counted = answers["emissions"] != 0
        emissions = _public_factor(chain, today) if is_counted else None
        row = make_row("modes", mode=today.capitalize(), emissions=emissions)
        chain = with_more(chain, "modes", [row])
        emits = f", which emits {emission_rate(chain, emissions)}" if emissions else ""
        notes.append(f"Today's routes keep their freight costs, as the mode {row[0]}{emits}.")
    before = chain
    for table in _ROUTES:
        chain = kept_to_modes(chain, table, chain.names("modes"))
    if chain != before and not notes:
        notes.append(
            "Rows with no mode now apply only to the earlier modes, so their routes stay the same."
        )
    for table in tables:
        chain = with_routes_for(chain, table, name, origin, end)
    ends = [f"{word} {each}" for word, each in (("from", origin), ("to", end)) if each]
    where = f"{listing(tables)} {' '.join(ends)}" if ends else f"today's {listing(tables)}"
    return chain, where, notes


def _rates(chain: Chain) -> str:
    """A rate for one kg and km is so small that nobody can guess it without another beside it."""
    rated = (r for r in chain.records("modes") if isinstance(r["distance_cost"], int | float))
    if (mode := next(rated, None)) is None:
        return ""
    rate = exact_money(mode["distance_cost"], chain.currency)
    return f" For comparison, {mode['mode']} costs {rate} {_per_weight_and_distance(chain)}."


def with_weight_unit(chain: Chain, unit: str | None) -> Chain:
    if unit and chain.weight_unit not in ("", unit):
        raise InputError(
            f"The study's weights are in {chain.weight_unit}. Leave out `weight_unit`."
        )
    return chain.with_setting("weight_unit", unit) if unit else chain


def emission_factor(chain: Chain, answers: Answers) -> tuple[float, list[str]]:
    """The user's own factor, or else the public one with a note on its source."""
    if answers["emissions"] is not None:
        return answers["emissions"], []
    kind = answers["kind"] or _USUAL
    vehicle = EMISSION_FACTORS[kind].vehicle
    return _public_factor(chain, kind), [f"The emission factor is for {vehicle}. Source: {SOURCE}."]


def _public_factor(chain: Chain, kind: str) -> float:
    if not chain.weight_unit:
        raise UnansweredError("Give `weight_unit`, so that the public emission factor fits.")
    return EMISSION_FACTORS[kind].in_units(chain.weight_unit, chain.distance_unit)


def _per_weight_and_distance(chain: Chain) -> str:
    return f"for each {chain.weight_unit or 'unit of weight'} and {chain.distance_unit}"


def emission_rate(chain: Chain, emissions: float) -> str:
    return f"{exact(emissions)} kg of CO₂e {_per_weight_and_distance(chain)}"


def _price(chain: Chain, answers: Answers) -> str:
    parts = zip(_COSTS, (_per_weight_and_distance(chain), "for each unit"), strict=True)
    return " plus ".join(
        f"{exact_money(answers[cost], chain.currency)} {words}"
        for cost, words in parts
        if answers[cost] is not None
    )


def _days(chain: Chain, answers: Answers) -> list[str]:
    days, speed = answers["transit_days"], answers["speed"]
    parts = [f"{exact(days)} {'day' if days == 1 else 'days'}"] if days else []
    parts += [f"a day for each {exact(speed)} {chain.distance_unit}"] if speed else []
    return [f"It takes {' plus '.join(parts)}."] if parts else []


def weight_note(chain: Chain) -> list[str]:
    weights = chain.column("items", "weight")
    lacking = [
        str(row[0]) for row, w in zip(chain.rows("items"), weights, strict=True) if w is None
    ]
    if not (lacking and chain.weight_unit):
        return []
    return [
        f"With no weight in Items, a unit counts as 1 {chain.weight_unit}: {listing(lacking, 3)}."
    ]


_PER_DISTANCE = "per weight and distance"
_OF_A_FURTHER_MODE = (
    one_of("routes", "Routes", "The routes on which the mode can be used.", "all", *_ROUTES),
    name_in("origin", "From", "Only from this site or group.", "as today", *SITES),
    name_in("destination", "To", "Only to this place or group.", "as today", *_ROUTES.values()),
    number(
        "distance_cost",
        "Cost by distance",
        "The mode's rate by weight and distance.",
        f"money {_PER_DISTANCE}",
        "0",
    ),
    number("unit_cost", "Unit cost", "The cost of carrying one unit.", "money per unit", "0"),
)
WEIGHT_UNIT = Question(
    replace(
        one_of("weight_unit", "Weights are in", "The unit of the items' weights."),
        choices=SETTINGS["weight_unit"].choices,
        blank="choose",
    ),
    is_asked=lambda chain, _: not chain.weight_unit,
)
OWN_FACTOR = Question(
    number(
        "emissions",
        "Emissions",
        "Your own emission factor.",
        f"kg CO₂e {_PER_DISTANCE}",
        "public factor",
    )
)
TRANSPORT_MODE = Form(
    "transport-mode",
    "Transport mode",
    "Add road, rail, sea or air, with a public emission factor. Today's routes stay.",
    "modes",
    (
        Question(
            one_of(
                "kind",
                "Mode",
                "The kind of transport, which decides the emission factor.",
                *EMISSION_FACTORS,
            )
        ),
        Question(text("name", "Name", "The mode's name in the tables.", "as the mode")),
        Question(
            one_of(
                "today",
                "Today's routes go by",
                "The mode of today's routes. It is used only when you add the first mode.",
                *EMISSION_FACTORS,
            ),
            is_asked=lambda chain, _: not chain.names("modes"),
        ),
        WEIGHT_UNIT,
        *(Question(column, is_asked=_is_further) for column in _OF_A_FURTHER_MODE),
        Question(
            number(
                "speed", "Speed", "The distance covered in a day.", "distance per day", "not said"
            )
        ),
        Question(
            number(
                "transit_days",
                "Further days",
                "The days besides those for the distance, such as days in ports.",
                "days",
                "0",
            )
        ),
        OWN_FACTOR,
    ),
    _transport_mode,
)
