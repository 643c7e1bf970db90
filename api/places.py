"""Filling in a chain's coordinates from its towns, postcodes, regions, countries and names."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from api.chains import Chain, DecimalSign, FileName, warn, write_chain
from api.workspace import GivenChain, workspace_of
from domain.wording import count, listing
from storage.api import read_postcodes, refuse_existing

if TYPE_CHECKING:
    from domain.places.locating import Located, Unplaced
    from domain.places.location import Location


class LocatedChain(Chain):
    """A study that `locate` returned. Each place is a dict, as in the command's JSON."""

    located: list[dict[str, Any]]
    not_located: list[dict[str, Any]]  # each with its `reason` and its `candidates`
    remarks: list[str]  # what to know about those that were located


def locate(
    chain: GivenChain,
    output: FileName | None = None,
    *,
    country: str | None = None,
    postcodes: FileName | None = None,
    force: bool = False,
    variant: str | None = None,
    number_format: DecimalSign = None,
    encoding: str | None = None,
) -> LocatedChain:
    """Return a new study, with blank coordinates filled in where the place is not in doubt.

    The other places get an InputWarning, and are listed in the result's `not_located`. `country`
    is assumed where a place has none, and `postcodes` is a postcode file from GeoNames.
    """
    reading = {"variant": variant, "number_format": number_format, "encoding": encoding}
    source = workspace_of(chain, reading).chain_for(reading)
    new = locate_in(source, output, country, postcodes, force)
    for remark in new.remarks:
        warn(remark)
    if names := [each["name"] for each in new.not_located]:
        left = count(len(names), "place still has", "places still have")
        warn(f"{left} no coordinates: {listing(names, 5)}. The result's not_located says why.")
    return new


def locate_in(
    source: Chain,
    output: FileName | None,
    country: str | None,
    postcodes: FileName | None,
    force: bool,
) -> LocatedChain:
    from domain.places.locating import locate_chain

    if output is not None:
        refuse_existing(Path(output), force)
    brought = None if postcodes is None else read_postcodes(Path(postcodes))
    result = locate_chain(source, str(country or ""), brought)
    if output is not None:
        write_chain(result.chain, source, Path(output), force)
    return _described(result, source)


def _described(result: "Located", source: Chain) -> LocatedChain:
    def site_fields(site: "Unplaced") -> dict[str, Any]:
        return {"table": site.table, "name": site.name, "demand_share": site.demand_share}

    new = LocatedChain(source.changed_to(result.chain, {}).loaded)
    new.origin, new.remarks = source.origin, list(result.notes)
    new.located = [site_fields(site) | _fields(place) for site, place in result.placed.items()]
    new.not_located = [
        site_fields(site) | {"reason": found.doubt, "candidates": [*map(_fields, found.candidates)]}
        for site, found in result.doubtful.items()
    ]
    return new


def _fields(place: "Location") -> dict[str, Any]:
    return {
        "place": place.label,
        "kind": place.kind,
        "country": place.country_code,
        "latitude": round(place.latitude, 4),
        "longitude": round(place.longitude, 4),
        "population": place.population or None,
    }
