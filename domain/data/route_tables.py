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
            "The cost for each km or mile. It is multiplied by the item's weight.",
            "money per unit and distance",
        ),
    ),
    Column(
        "distance",
        Kind.NUMBER,
        "The route's length. Blank: the straight line between the coordinates, times circuity.",
        "distance",
        blank="from coordinates",
        minimum=0,
    ),
    limit("max_distance", "A route that is longer than this cannot be used.", "distance"),
)
_ROUTE_FIGURES = ("unit_cost", "distance_cost", "distance")
_MODE = wildcard("mode", "The mode of transport.", "modes")
_MIN_CHARGE = labelled(
    "Minimum charge", amount("min_charge", "The least that a trip costs.", "money")
)
_BY_SHIPMENT = (
    optional("load", "The weight of a typical shipment. A cost for each trip needs it.", "weight"),
    amount("trip_cost", "The cost of a trip. Half a load pays for half a trip.", "money"),
    labelled(
        "Trip cost by distance",
        amount(
            "trip_distance_cost", "The cost for each km or mile of a trip.", "money per distance"
        ),
    ),
    _MIN_CHARGE,
    optional(
        "speed", "The distance covered in a day. Blank: distance adds no days.", "distance per day"
    ),
    amount(
        "transit_days", "Extra days that do not depend on the distance, such as in a port.", "days"
    ),
    amount(
        "emissions",
        "The emissions for each unit of weight and each km or mile.",
        f"{KG} per weight and distance",
    ),
)

LANES = Table(
    "lanes",
    "Lanes",
    "Transport to plants and depots. A lane exists only where a row matches. "
    "Between two depots, the row must name both. Moving goods within one plant is "
    "always free.",
    (
        labelled("Item", wildcard("component", "The item carried.", "items")),
        wildcard("origin", "The vendor, plant or depot that it comes from.", *SITES),
        wildcard("destination", "The plant or depot that it goes to.", "plants"),
        *added_in(6, _MODE),
        *WHEN,
        cost("unit_cost", "The cost to carry one unit.", PER_UNIT, "b"),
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
    "Transport to markets. If this table is empty, delivery is free. Otherwise a "
    "delivery exists only where a row matches. A vendor delivers only if a row "
    "names it.",
    (
        *added_in(
            2,
            wildcard("product", "The product carried.", "items", item_kind="product"),
            wildcard(
                "origin",
                "The site that ships it. Only a vendor that is named here delivers.",
                *SITES,
            ),
            wildcard("market", "The market.", "markets"),
        ),
        *added_in(6, _MODE),
        *added_in(
            2, *WHEN, cost("unit_cost", "The cost to deliver one unit.", PER_UNIT), *_BY_DISTANCE
        ),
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
    "Ways to carry goods, such as road or rail. A route can use every mode that "
    "its rows cover. The figures here apply where Lanes or Deliveries has a "
    "blank.",
    added_in(
        6,
        new_name("mode", "The mode's name."),
        optional(
            "circuity", "Route distance divided by straight-line distance.", "", "as in settings"
        ),
        cost("unit_cost", "The cost to carry one unit.", PER_UNIT),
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
    "A carrier's prices by distance and load. A mode with a rate card can be used "
    "only where a row fits.",
    added_in(
        6,
        reference("mode", "The mode of transport.", "modes"),
        _up_to("up_to_distance", "The longest route of this zone.", "distance"),
        _up_to("up_to_weight", "The heaviest load at this price.", "weight"),
        labelled(
            "Cost by weight",
            amount("weight_cost", "The price for each unit of weight.", "money per weight"),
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
        amount("rate", "The duty as a share of the value: 0.25 is 25%.", ""),
        cost("unit_cost", "A fixed duty for each unit, added to the rate.", PER_UNIT),
        optional("value", "The customs value of one unit.", PER_UNIT, "as in items"),
    ),
    since=6,
    hints=ImportHints(main_figures=("rate", "unit_cost", "value")),
)
