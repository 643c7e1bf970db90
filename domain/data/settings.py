"""The settings. Each is declared like a column, because each has its own type."""

from dataclasses import replace

from domain.data.columns import YES_NO, Column, Kind, added_in, amount, choice, count_limit, limit

_DECLARATIONS = (
    Column("name", Kind.TEXT, "The name of this study."),
    count_limit("max_plants", "The most plants that may open.", "Ñ"),
    count_limit("max_end_products", "The most end products that may be made.", "N̂"),
    limit("initial_budget", "The most that may be invested at the start.", "money", "P₀"),
    choice("allow_disposal", "yes: surplus stock may be thrown away.", YES_NO, "no"),
    Column("currency", Kind.TEXT, "The label shown with money, such as EUR."),
    *added_in(
        2,
        choice(
            "objective",
            "profit: earn the most. cost: meet the demand at the least cost, with no prices.",
            ("profit", "cost"),
            "profit",
        ),
        amount("discount_rate", "The yearly rate at which money is discounted: 0.08 is 8%.", ""),
        count_limit("max_depots", "The most depots that may open.", ""),
        choice(
            "distance_unit",
            "The unit of all distances, and of the rates by distance.",
            ("km", "mi"),
            "km",
        ),
        amount(
            "circuity", "Road distance divided by straight-line distance, such as 1.2.", "", "", 1
        ),
    ),
    *added_in(
        5,
        choice(
            "carry_stock",
            "no: nothing is made for later periods, so each period ends with just min_stock.",
            YES_NO,
            "yes",
        ),
    ),
    *added_in(
        6,
        amount("carbon_price", "The price of a tonne of CO₂e.", "money per tonne"),
        choice("weight_unit", "The unit shown with all weights.", ("kg", "t", "lb"), "not said"),
        amount(
            "carrying_rate", "The yearly cost of stock, as a share of its value: 0.2 is 20%.", ""
        ),
        replace(
            amount(
                "pooling",
                "Safety stock grows with volume to this power: 0.5 is the square root.",
                "",
                "",
                0.5,
            ),
            maximum=1,
        ),
    ),
)

SETTINGS: dict[str, Column] = {setting.name: setting for setting in _DECLARATIONS}
