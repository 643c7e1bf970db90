"""The plants and depots that deliver to markets, and where they are."""

from domain.data.chain import Chain, fold
from domain.data.groups import groups_of
from domain.data.route_uses import has_rows
from domain.resolving.records import read_plants
from domain.results.today import todays_levels
from domain.spatial.demand import points_of
from domain.spatial.sphere import Points


def delivering_sites(chain: Chain) -> dict[str, Points]:
    """Those that may deliver, and that a row of `deliveries` covers if it has any."""
    origins = set(chain.column("deliveries", "origin"))
    is_any = not has_rows(chain, "deliveries") or not all(map(fold, origins))
    named = groups_of(chain).scope("deliveries", "origin").covered_by_any(origins)
    return {
        plant.name: point
        for plant, point in zip(read_plants(chain), points_of(chain, "plants"), strict=True)
        if plant.delivers and (is_any or fold(plant.name) in named)
    }


def todays_sites(chain: Chain) -> dict[str, Points]:
    standing = todays_levels(chain)
    return {name: point for name, point in delivering_sites(chain).items() if name in standing}
