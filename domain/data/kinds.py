"""The kinds of site and of route, each declared once. `Accounts` declares the kinds of cost.

The checks, the editor, the plan, the diagrams and the reports loop over these.
"""

from typing import NamedTuple


class SiteKind(NamedTuple):
    name: str
    table: str  # the table that lists these sites
    hue: str  # a colour of the figures' palette
    marker: str  # on the map: square, diamond, triangle or disc
    supplies: tuple[str, ...] = ()  # the kinds of item that it can be a source of, the usual first
    activity: str = ""  # the account and the table of the plan that hold its volumes
    verbs: tuple[str, str, str] = ("", "", "")  # as in Make, Makes and Could make
    preposition: str = "at"
    is_built: bool = False  # it has capacity levels, and the design opens it


class RouteKind(NamedTuple):
    table: str  # the table whose rows make such routes exist
    activity: str  # the table of the plan that says what it carries
    ends: tuple[str, str]  # that table's columns for the origin and the destination
    leads_to: tuple[SiteKind, ...]


# fmt: off
VENDOR = SiteKind("vendor", "vendors", "orange", "triangle",
                  ("raw", "product"), "purchases", ("Buy", "Supplies", "Could supply"), "from")
PLANT = SiteKind("plant", "plants", "blue", "square",
                 ("product",), "production", ("Make", "Makes", "Could make"), is_built=True)
DEPOT = SiteKind("depot", "plants", "purple", "diamond",
                 ("product", "raw"), "handling", ("Handle", "Handles", "Could handle"),
                 is_built=True)
MARKET = SiteKind("market", "markets", "green", "disc")
# fmt: on
SITE_KINDS = {kind.name: kind for kind in (VENDOR, PLANT, DEPOT, MARKET)}  # upstream first
SOURCE_KINDS = tuple(kind for kind in SITE_KINDS.values() if kind.supplies)
BUILT_KINDS = tuple(
    kind for kind in SITE_KINDS.values() if kind.is_built
)  # the first is the default

LANE = RouteKind("lanes", "transport", ("origin", "destination"), (PLANT, DEPOT))
DELIVERY = RouteKind("deliveries", "sales", ("plant", "market"), (MARKET,))
ROUTE_KINDS = (LANE, DELIVERY)
ROUTE_TO = {site.name: route for route in ROUTE_KINDS for site in route.leads_to}

ITEM_KINDS = {"product": "product", "raw": "raw material"}  # as in the tables, and in words

# What a row of `factors` can apply to, and the kinds of site that its place can then be.
FACTOR_PLACES = {
    "demand": (MARKET,),
    "price": (MARKET,),
    "purchase_cost": (VENDOR,),
    "production_cost": (PLANT,),
    "freight": SOURCE_KINDS,
    "capacity": SOURCE_KINDS,
    "running_cost": BUILT_KINDS,
    "handling_cost": (DEPOT,),
    "currency": (*SOURCE_KINDS, MARKET),
    "duty": (*BUILT_KINDS, MARKET),
    "carbon": (),
}

_OF_ROUTES = "item", "origin", "destination", "mode", "within", "within_days", "by_weight"
# What a row of `limits` can add up, and the columns that can narrow it.
MEASURES = {
    "plants": ("origin",),
    "depots": ("origin",),
    "supply": ("item", "origin", "by_weight"),
    "lanes": _OF_ROUTES,
    "deliveries": _OF_ROUTES,
    "emissions": ("origin",),
}
MEASURES_WITH_SHARES = "supply", "lanes", "deliveries"
# What for_each can be, and the column that a measure must have for it.
FOR_EACH = {
    "item": "item",
    "origin": "origin",
    "destination": "destination",
    "route": "destination",
}


def suppliers_of(item_kind: object) -> tuple[SiteKind, ...]:
    """The kinds of site that can supply such an item, usual one first. All, if it is unknown."""
    fitting = [kind for kind in SOURCE_KINDS if item_kind in kind.supplies]
    return tuple(sorted(fitting, key=lambda kind: kind.supplies[0] != item_kind)) or SOURCE_KINDS
