"""What greenfield is asked, and what it answers."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.places.location import Location

if TYPE_CHECKING:
    from domain.spatial.demand import DemandMap

MOST_SITES = 200
USUAL_COUNTS = 8


@dataclass(frozen=True)
class Request:
    """A number of sites includes today's, if those are kept."""

    counts: tuple[int, ...] = ()  # rising. Empty with a target, or for the usual ones
    within: float | None = None
    share: float | None = None
    keep: bool = False
    anywhere: bool = False

    @classmethod
    def checked(cls, sites: Any, within: Any, share: Any, keep: bool, anywhere: bool) -> "Request":
        is_several = isinstance(sites, Iterable) and not isinstance(sites, str)
        counts = [] if sites is None else list(sites) if is_several else [sites]
        for each in counts if counts or sites is None else [sites]:
            if not (isinstance(each, Integral) and 1 <= int(each) <= MOST_SITES):
                raise InputError(
                    f"`sites` takes whole numbers from 1 to {MOST_SITES}, not {each!r}."
                )
        if within is not None and not (isinstance(within, Real) and 0 < float(within) < inf):
            raise InputError(f"`within` must be a distance above 0, not {within!r}.")
        if share is not None and not (isinstance(share, Real) and 0 < float(share) <= 1):
            raise InputError(f"`share` must be above 0 and at most 1, such as 0.95, not {share!r}.")
        if share is not None and counts:
            raise InputError("Give `sites` or `share`, not both: the share decides their number.")
        if share is not None and within is None:
            raise InputError("Say within what distance that share must be: `within=500`.")
        if within is not None and share is None and not counts:
            remedy = "Add `share=0.95` for the fewest sites that reach it, or give `sites`."
            raise InputError(f"`within` needs a share of the demand. {remedy}")
        within, share = (None if each is None else float(each) for each in (within, share))
        return cls(tuple(sorted(set(map(int, counts)))), within, share, bool(keep), bool(anywhere))


@dataclass(frozen=True)
class Site:
    name: str
    latitude: float
    longitude: float
    demand: float  # of the markets to which it is the nearest
    markets: int
    mean_distance: float | None
    location: Location | None  # the nearest town; None for a site of today

    @property
    def today(self) -> bool:
        return self.location is None

    @property
    def town(self) -> str | None:
        return self.location.name if self.location else None

    @property
    def country(self) -> str | None:
        return self.location.country if self.location else None

    def to_dict(self) -> dict[str, Any]:
        keys = "name latitude longitude demand markets mean_distance today town country"
        return {key: getattr(self, key) for key in keys.split()}


@dataclass(frozen=True)
class Layout:
    sites: tuple[Site, ...]  # by falling demand
    mean_distance: float
    longest_distance: float
    share_within: float | None
    # With a target: no fewer sites meet it. Otherwise: no choice of markets' places is better.
    proved: bool = False

    @property
    def count(self) -> int:
        return len(self.sites)

    @property
    def new_sites(self) -> list[Site]:
        return [site for site in self.sites if not site.today]

    def to_dict(self) -> dict[str, Any]:
        keys = "mean_distance", "longest_distance", "share_within", "proved"
        sites = [site.to_dict() for site in self.sites]
        return {"count": self.count, "sites": sites, **{key: getattr(self, key) for key in keys}}


@dataclass(frozen=True, eq=False)
class Greenfield:
    chain: Chain
    request: Request
    demand: "DemandMap"
    layouts: tuple[Layout, ...]  # by rising count
    today: Layout | None  # each market served by the nearest of today's sites
    curve: dict[int, float] = field(default_factory=dict)  # with a target: shares, by count
    notes: tuple[str, ...] = ()

    @property
    def share_left_out(self) -> float:
        """Of the demand, for lack of coordinates."""
        weights = self.demand.weights
        return float(weights[~self.demand.is_located].sum() / weights.sum())

    def layout(self, count: int | None = None) -> Layout:
        """Without a count, the one with the most sites."""
        for layout in reversed(self.layouts):
            if count in (None, layout.count):
                return layout
        counts = ", ".join(str(layout.count) for layout in self.layouts)
        raise InputError(f"There is no layout with {count} sites. The numbers are {counts}.")
