"""The tables about transport: the routes, their modes and rate cards, and duties."""

from dataclasses import replace

from domain.data.columns import (
    Column,
    ImportHints,
    Kind,
    Table,
    added_in,
    amount,
    cost,
    labelled,
    limit,
    new_name,
    optional,
    reference,
    wildcard,
)
from domain.data.shared_columns import KG, PER_UNIT, PLACES, SITES, WHEN

_BY_DISTANCE = (
    labelled(
        "Cost by distance",
        cost(
            "distance_cost",
            "For each km or mile, times the item's weight.",
            "money per unit and distance",
        ),
    ),
    Column(
        "distance",
        Kind.NUMBER,
        "Its length. Blank: the great circle between the coordinates, times circuity.",
        "distance",
        blank="from coordinates",
        minimum=0,
    ),
    limit("max_distance", "The reach: a longer route does not exist.", "distance"),
)
_ROUTE_FIGURES = ("unit_cost", "distance_cost", "distance")
_MODE = wildcard("mode", "The mode of transport.", "modes")
_MIN_CHARGE = labelled(
    "Minimum charge", amount("min_charge", "The least that a trip costs.", "money")
)
_BY_SHIPMENT = (
    optional("load", "The weight of a typical shipment. A cost for each trip needs it.", "weight"),
    amount("trip_cost", "For each trip. Trips are paid in fractions.", "money"),
    labelled(
        "Trip cost by distance",
        amount("trip_distance_cost", "For each km or mile of each trip.", "money per distance"),
    ),
    _MIN_CHARGE,
    optional(
        "speed", "The distance covered in a day. Blank: distance adds no days.", "distance per day"
    ),
    amount("transit_days", "The days that it takes, besides those for the distance.", "days"),
    amount(
        "emissions",
        "For each unit of weight, and each km or mile.",
        f"{KG} per weight and distance",
    ),
)

LANES = Table(
    "lanes",
    "Lanes",
    "Transport to plants and depots. A lane exists only where a row matches, and between "
    "two depots only where a row names both. Within one plant it is always there, and free.",
    (
        labelled("Item", wildcard("component", "The item carried.", "items")),
        wildcard("origin", "The vendor, plant or depot that it comes from.", *SITES),
        wildcard("destination", "The plant or depot that it goes to.", "plants"),
        *added_in(6, _MODE),
        *WHEN,
        cost("unit_cost", "To carry one unit.", PER_UNIT, "b"),
        *added_in(2, *_BY_DISTANCE),
        *added_in(6, *_BY_SHIPMENT),
    ),
    hints=ImportHints(
        main_figures=_ROUTE_FIGURES,
        matrix_figures=("unit_cost",),
        several_sheets=True,
        ends=("origin", "destination"),
        to_markets="deliveries",
        needed_with="bom",
        rows_open_routes=True,
    ),
)

DELIVERIES = Table(
    "deliveries",
    "Deliveries",
    "Transport to markets. With no row here it is free; otherwise a delivery exists only "
    "where a row matches, and from a vendor only where a row names it.",
    (
        *added_in(
            2,
            wildcard("product", "The product carried.", "items", item_kind="product"),
            wildcard("origin", "The plant or depot; a vendor must be named.", *SITES),
            wildcard("market", "The market.", "markets"),
        ),
        *added_in(6, _MODE),
        *added_in(2, *WHEN, cost("unit_cost", "To deliver one unit.", PER_UNIT), *_BY_DISTANCE),
        *added_in(6, *_BY_SHIPMENT),
    ),
    since=2,
    hints=ImportHints(
        main_figures=_ROUTE_FIGURES,
        matrix_figures=("unit_cost",),
        needed_without="prices",
        rows_open_routes=True,
    ),
)

MODES = Table(
    "modes",
    "Transport modes",
    "Road, rail, sea or air. Each route exists once for each mode that its rows cover. "
    "The figures here apply wherever Lanes or Deliveries gives none.",
    added_in(
        6,
        new_name("mode", "The mode's name."),
        optional(
            "circuity", "The length of a route, over the straight line.", "", "as in settings"
        ),
        cost("unit_cost", "To carry one unit.", PER_UNIT),
        *(column for column in _BY_DISTANCE if column.name != "distance"),
        *_BY_SHIPMENT,
    ),
    since=6,
)


def _up_to(name: str, meaning: str, unit: str) -> Column:
    return replace(limit(name, meaning, unit), key=True, wildcard=True)


RATE_CARDS = Table(
    "rate_cards",
    "Rate cards",
    "A carrier's prices by distance and load. A mode with a card goes only where a row fits.",
    added_in(
        6,
        reference("mode", "The mode of transport.", "modes"),
        _up_to("up_to_distance", "The longest route of this zone.", "distance"),
        _up_to("up_to_weight", "The heaviest load at this price.", "weight"),
        labelled(
            "Cost by weight", amount("weight_cost", "For each unit of weight.", "money per weight")
        ),
        _MIN_CHARGE,
    ),
    since=6,
    hints=ImportHints(main_figures=("weight_cost", "min_charge")),
)

DUTIES = Table(
    "duties",
    "Duties",
    "Tariffs on goods that enter a country, a region or any other group of places.",
    added_in(
        6,
        wildcard("item", "The item.", "items"),
        wildcard("origin", "Where the route starts.", *SITES),
        replace(
            reference("destination", "The place or group that the goods enter.", *PLACES),
            takes_groups=True,
        ),
        *WHEN,
        amount("rate", "A share of the value: 0.25 is 25%.", ""),
        cost("unit_cost", "For each unit, besides the rate.", PER_UNIT),
        optional("value", "Of one unit, for customs.", PER_UNIT, "as in items"),
    ),
    since=6,
    hints=ImportHints(main_figures=("rate", "unit_cost", "value")),
)
