"""Decides which markets become one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from domain.data.chain import Chain, fold
from domain.data.edits import free_name
from domain.data.problems import InputError
from domain.data.references import definitions
from domain.merging.rules import Traits, column_traits, group_traits, route_traits, rule_traits
from domain.resolving.pairs import Indices
from domain.resolving.resolved import Floats
from domain.spatial import sphere
from domain.spatial.clusters import clustered, members_of
from domain.spatial.demand import FIND_COORDINATES, DemandMap

_AREAS = "country", "region"


class Cluster(NamedTuple):
    """Two or more markets that become one."""

    name: str
    members: tuple[str, ...]  # the largest first
    weights: tuple[float, ...]  # all above 0


class Partition(NamedTuple):
    clusters: tuple[Cluster, ...]
    largest: tuple[str, ...]  # the markets that stay alone for their size
    kept: tuple[str, ...]  # in words, what no merged market mixes
    mixed: tuple[str, ...]  # and what there were too few markets for


def partition(
    chains: Sequence[Chain],
    demand: DemandMap,
    wanted: int,
    largest: int | None,
    ignore_groups: bool,
) -> Partition:
    """The first chain is the base data, and the others are its variants."""
    chain, weights = chains[0], positive(demand.weights)
    by_size = np.argsort(-demand.weights, kind="stable")
    ruled = _classes_of(demand, rule_traits(chains))
    apart = by_size[: largest or 0]
    classes = _alone(_crossed(ruled, demand.is_located.astype(np.intp)), apart)
    # Markets with no coordinates stay alone if there is room, and else join only each other.
    if 4 * len(unlocated := np.flatnonzero(~demand.is_located)) <= wanted - classes.max():
        classes = _alone(classes, unlocated)
    if classes.max() >= wanted:
        raise InputError(_too_few(demand, classes.max() + 1, ruled.max() + 1, len(apart)))
    levels = {
        "single sourcing": column_traits(chain, "single_source"),
        "country": {} if ignore_groups else column_traits(chain, "country"),
        "routes": route_traits(chain),
        "region": {} if ignore_groups else column_traits(chain, "region"),
        "groups": {} if ignore_groups else group_traits(chain),
    }
    found = {title: _classes_of(demand, traits) for title, traits in levels.items()}
    areas = None  # the first kind of area of which there are too many. Each stays in one piece.
    for title, own in found.items():
        finer = _crossed(classes, own)
        if finer.max() < wanted and areas is None:
            classes = finer
        elif title in _AREAS and areas is None:
            areas = own
        if title == "country" and largest is None:
            apart = by_size[: _usual_largest(demand.weights, wanted, wanted - classes.max() - 1)]
            classes = _alone(classes, apart)
    pieces = np.arange(len(classes)) if areas is None else _crossed(classes, areas)
    # A class has coordinates for all its markets or for none, so any point will do for those.
    centres = sphere.centres(np.nan_to_num(demand.points, nan=1.0), weights, pieces)
    of_piece = np.zeros(len(centres), dtype=np.intp)
    of_piece[pieces] = classes
    labels = clustered(centres, np.bincount(pieces, weights).astype(float), wanted, of_piece)[
        pieces
    ]
    is_kept = {t: _crossed(labels, own).max() < wanted for t, own in found.items() if own.any()}
    return Partition(
        _clusters(chains, demand, labels),
        tuple(demand.names[at] for at in apart),
        tuple(title for title in is_kept if is_kept[title]),
        tuple(title for title in is_kept if not is_kept[title]),
    )


def positive(weights: Floats) -> Floats:
    """Markets with no demand count next to nothing, and equally where none has any."""
    return np.maximum(weights, 1e-14 * (weights.max(initial=0) or 1))


def _usual_largest(weights: Floats, wanted: int, room: int) -> int:
    """A tenth of the markets wanted, and all that are as large as the average merged market.

    They take at most half of the `room`, and only markets well above the average count as large.
    """
    many = max(-(-wanted // 10), int((weights >= weights.sum() / wanted).sum()))
    return min(many, int((weights > 2 * weights.mean()).sum()), (room + 1) // 2)


def _classes_of(demand: DemandMap, traits: Traits) -> Indices:
    numbers: dict[frozenset, int] = {}
    own = (frozenset(traits.get(fold(name), ())) for name in demand.names)
    return np.array([numbers.setdefault(each, len(numbers)) for each in own], dtype=np.intp)


def _crossed(classes: Indices, others: Indices) -> Indices:
    return np.unique(classes * (others.max() + 1) + others, return_inverse=True)[1]


def _alone(classes: Indices, markets: Indices) -> Indices:
    own = np.zeros_like(classes)
    own[markets] = markets + 1
    return _crossed(classes, own)


def _too_few(demand: DemandMap, least: int, ruled: int, largest: int) -> str:
    reasons, remedy = [], f"Ask for {least:,} or more."
    if ruled > 1:
        tables = "prices, deliveries, factors, duties or limits"
        reasons.append(
            f"The rows in {tables} treat {ruled:,} sets of markets differently, and those sets "
            "cannot be merged."
        )
    if largest:
        these = "market" if largest == 1 else f"{largest:,} markets"
        reasons.append(f"You asked to keep the largest {these} apart.")
    if not demand.is_located.all():
        reasons.append("Markets with no coordinates cannot be merged with those that have them.")
        remedy += f" {FIND_COORDINATES}"
    return " ".join([f"There must be at least {least:,} markets.", *reasons, remedy])


def _clusters(chains: Sequence[Chain], demand: DemandMap, labels: Indices) -> tuple[Cluster, ...]:
    weights, clusters = positive(demand.weights), []
    taken: set[str] = set().union(*map(definitions, chains))
    for own in sorted((own for own in members_of(labels) if len(own) > 1), key=lambda own: own[0]):
        own = own[np.argsort(-weights[own], kind="stable")]
        name = f"{demand.names[own[0]]} +{len(own) - 1}"
        name = free_name(name, taken) if fold(name) in taken else name
        taken.add(fold(name))
        members = tuple(demand.names[at] for at in own)
        clusters.append(Cluster(name, members, tuple(weights[own].tolist())))
    return tuple(clusters)
