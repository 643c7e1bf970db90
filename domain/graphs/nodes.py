"""What the nodes of all graphs share: their keys, their states and their sources."""

from typing import Literal, NamedTuple

from domain.data.chain import Chain, fold
from domain.data.kinds import SiteKind
from domain.data.problems import InputError
from domain.resolving.resolved import ResolvedChain
from domain.results.design import Design
from domain.wording import listing

State = Literal["candidate", "chosen", "unused"]  # "candidate" while there is no design


class Supply(NamedTuple):
    """A row of `sources`, and whether the design uses it."""

    item: str
    site: str
    force: bool | None
    state: State


def node_id(kind: str, name: str) -> str:
    return f"{kind}:{fold(name)}"


def node_ids(chain: Chain, kinds: tuple[SiteKind, ...]) -> dict[str, str]:
    return {key: node_id(kind.name, key) for key, (_, kind) in chain.sites(*kinds).items()}


def named(name: str, names: list[str], what: str) -> str:
    """Return the name as it is spelled in `names`, or raise an error that lists them."""
    for each in names:
        if fold(each) == fold(name):
            return each
    raise InputError(f"There is no {what} called {name}. There are: {listing(names, 12)}.")


def state_in(design: Design | None, chosen: bool) -> State:
    return "candidate" if design is None else "chosen" if chosen else "unused"


def supplies_of(data: ResolvedChain, design: Design | None) -> list[Supply]:
    sources = design.sources if design else {}
    chosen = {(fold(item), fold(site)) for item, sites in sources.items() for site in sites}
    selected, opened = set(map(fold, sources)), set(map(fold, design.plants if design else ()))
    supplies = []
    for source in data.sources:
        item, site = data.items[source.item].name, fold(source.site)
        passes_through = source.row < 0 and site in opened and fold(item) in selected
        state = state_in(design, passes_through or (fold(item), site) in chosen)
        supplies.append(Supply(item, source.site, source.force, state))
    return supplies
