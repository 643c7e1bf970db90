"""The things that the tables of figures with a scenario column speak of, by name."""

from domain.resolving.resolved import ResolvedChain

Case = tuple[str, ...]  # the keys that come before period and scenario


def cases_of(data: ResolvedChain) -> dict[str, list[Case]]:
    """In the order of the arrays in `data`."""
    sources = [(data.items[source.item].name, source.site) for source in data.sources]
    outlets = [(data.items[item].name, data.markets[market].name) for item, market in data.outlets]
    sales = [(*sources[source], outlets[outlet][1]) for source, outlet in data.channels]
    return {
        "source_costs": [*sources],
        "lanes": [(*sources[source], data.plants[plant].name) for source, plant in data.lanes],
        "demand": [*outlets],
        "prices": [*sales],
        "deliveries": [*sales],
    }


def tidy(value: float) -> float:
    """As many digits as a planner would type."""
    return float(f"{value:.6g}")
