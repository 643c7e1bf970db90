"""What it takes to carry one unit by one mode, from the rows that match."""

from math import atan2, cos, hypot, inf, radians, sin
from typing import NamedTuple

EARTH_RADIUS = {"km": 6371, "mi": 6371 / 1.609344}


class Route(NamedTuple):
    """For one unit. The fields are named as the plan's columns are."""

    cost: float = 0  # the freight
    distance: float = 0
    days: float = 0
    emissions: float = 0
    duties: float = 0
    inventory: float = 0
    carbon: float = 0

    @property
    def total(self):
        return self.cost + self.duties + self.inventory + self.carbon


def given(value, otherwise=inf):
    return otherwise if value is None else value


def first(rows, column, otherwise=0):
    return next((row[column] for row in rows if row.get(column) is not None), otherwise)


def angle_between(here, there):
    """At the centre of the earth, in radians."""
    a, b = radians(here["latitude"]), radians(there["latitude"])
    east = radians(there["longitude"] - here["longitude"])
    across = hypot(cos(b) * sin(east), cos(a) * sin(b) - sin(a) * cos(b) * cos(east))
    return atan2(across, sin(a) * sin(b) + cos(a) * cos(b) * cos(east))


def distance_of(rows, start, end, settings):
    """Zero where it is neither typed nor can be measured."""
    if (typed := first(rows, "distance", None)) is not None:
        return typed
    if None in (start["latitude"], start["longitude"], end["latitude"], end["longitude"]):
        return 0
    circuity = first([*rows, settings], "circuity", 1)
    return EARTH_RADIUS[settings["distance_unit"] or "km"] * angle_between(start, end) * circuity


def card_row(card, distance, load):
    """Blank for a mode with no card, and None where its card has no row that fits."""
    if not card:
        return {}
    zones = [given(row["up_to_distance"]) for row in card]
    zone = min((each for each in zones if each >= distance), default=None)
    rows = [row for row, each in zip(card, zones, strict=True) if each == zone]
    fitting = [row for row in rows if given(row["up_to_weight"]) >= load]
    return min(fitting, key=lambda row: given(row["up_to_weight"]), default=None)


def carriage(rows, card, weight, distance):
    """The freight, days and emissions, before any factor. None where the mode does not go."""
    load, speed = first(rows, "load"), first(rows, "speed")
    rate = card_row(card, distance, load)
    if rate is None or distance > first(rows, "max_distance", inf):
        return None
    trip = first(rows, "trip_cost") + first(rows, "trip_distance_cost") * distance
    trip += first([rate], "weight_cost") * load
    trip = max(trip, first(rows, "min_charge"), first([rate], "min_charge"))
    cost = first(rows, "unit_cost") + first(rows, "distance_cost") * weight * distance
    return Route(
        cost + (weight / load * trip if trip else 0),
        distance,
        days=first(rows, "transit_days") + (distance / speed if speed else 0),
        emissions=first(rows, "emissions") * weight * distance,
    )
