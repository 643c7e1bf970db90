"""Small made-up chains in which many plans earn exactly the same."""

import random

from domain.data.chain import Chain


def tied_chain(seed):
    """Costs are mostly 0 or alike, and margins often 0. Every site is forced to open."""
    draw = random.Random(f"ties {seed}")
    pick = draw.choice

    def names(prefix, least, most):
        return [f"{prefix}{number + 1}" for number in range(draw.randint(least, most))]

    periods, scenarios, markets = names("T", 2, 4), names("S", 1, 3), names("M", 1, 3)
    plants, depots, vendors = names("P", 1, 3), names("D", 0, 3), names("V", 1, 2)
    products, is_cost_study = names("End", 1, 2), draw.random() < 0.3
    settings = {
        "objective": "cost" if is_cost_study else "profit",
        "allow_disposal": pick(("yes", "no")),
        "discount_rate": pick((0.0, 0.0, 0.0, 0.25)),
    }
    sources = [("Raw", vendor) for vendor in vendors]
    sources += [(item, site) for item in products for site in plants + depots[1:]]
    return Chain.from_records(
        settings=[{"key": key, "value": value} for key, value in settings.items()],
        periods=[{"period": period} for period in periods],
        scenarios=[{"scenario": scenario} for scenario in scenarios],
        markets=[{"market": market} for market in markets],
        vendors=[{"vendor": vendor} for vendor in vendors],
        plants=[
            {"plant": site, "kind": "depot" if site in depots else "plant", "force": "yes"}
            for site in plants + depots
        ],
        capacity_levels=[
            {"plant": site, "level": level, "capacity": pick((10.0, 20.0)), "force": force}
            for site in plants + depots
            for level, force in ((1, "yes"), (2, "no"))
        ],
        expansions=[
            {"plant": site, "level": 2, "period": period, "depreciation": cost}
            for site in plants + depots
            for cost in [pick((0.0, 0.0, 20.0))]
            for period in periods
            if draw.random() < 0.4
        ],
        items=[{"item": item, "kind": "product"} for item in products]
        + [{"item": "Raw", "kind": "raw"}],
        bom=[{"product": item, "component": "Raw", "quantity": 1.0} for item in products],
        sources=[
            {
                "item": item,
                "site": site,
                "unit_cost": 0.0 if site in depots else pick((0.0, 1.0, 1.0)),
                "holding_cost": pick((0.0, 0.0, 0.0, 1.0)),
                "initial_stock": stock,
                "force": "yes" if stock or seed % 2 else None,
            }
            for item, site in sources
            for stock in [pick((0.0, 0.0, 0.0, 10.0))]
        ],
        lanes=[{"unit_cost": 0.0}]
        + [{"origin": a, "destination": b} for a in depots for b in depots if a != b],
        deliveries=[
            {"origin": site, "market": market, "unit_cost": pick((0.0, 1.0))}
            for site in plants + depots
            for market in markets
        ],
        prices=[
            {"product": item, "market": market, "unit_profit": pick((2.0, 3.0, 4.0))}
            for item in products
            for market in markets
            if not is_cost_study
        ],
        demand=[
            {
                "product": item,
                "market": market,
                "period": period,
                "scenario": scenario,
                "quantity": pick((0.0, 5.0, 10.0, 20.0)),
                "shortage_cost": pick((2.0, 3.0, 4.0)) if is_cost_study else None,
            }
            for item in products
            for market in markets
            for period in periods
            for scenario in scenarios
        ],
    )
