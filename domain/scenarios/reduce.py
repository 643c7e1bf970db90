"""Keeps a few representative scenarios, by fast forward selection (Heitsch and Römisch)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from domain.checks import check, checked
from domain.checks.structure import missing_tables
from domain.data.branches import branch_numbers
from domain.data.chain import Chain, fold
from domain.data.edits import delete_rows
from domain.data.groups import groups_of
from domain.data.limits import is_too_large
from domain.data.problems import InputError
from domain.resolving.figures import Figures, as_figures, blocks
from domain.resolving.records import read_scenarios
from domain.resolving.resolved import Floats, ResolvedChain
from domain.resolving.size import oversize

_TIE = 1e-7
_LEAST_WEIGHT = 1e-4  # a rarer branch may be lost; to keep it would drown the distances in rounding


def reduce_scenarios(chain: Chain, count: int) -> Chain:
    """Each dropped scenario gives its probability to the nearest one that is kept.

    This also works on a chain that is too large to solve.
    """
    if errors := [each for each in check(chain) if each.is_error and not is_too_large(each)]:
        raise InputError(errors)
    names, probabilities = read_scenarios(chain)
    parts = map(checked, _slices(chain.with_rows("limits", ())))
    weights = select(parts, probabilities, count, _branches(chain, names))
    chain = with_only(chain, "scenarios", [names[index] for index in weights])
    paths = {fold(row[0]): row[2] for row in chain.rows("scenarios")}
    rows = (
        (names[index], float(f"{weight:.12g}"), paths.get(fold(names[index])))
        for index, weight in weights.items()
    )
    return chain.with_rows("scenarios", rows)


def _branches(chain: Chain, scenarios: tuple[str, ...]) -> set[tuple[int, ...]]:
    """Each way in which some period divides the scenarios: a branch's number for each."""
    return {(*branch_numbers(chain, scenarios, period),) for period in chain.names("periods")}


def with_only(chain: Chain, table: str, names: Sequence[str]) -> Chain:
    kept = set(map(fold, names))
    leaving = (at for at, row in enumerate(chain.rows(table)) if fold(row[0]) not in kept)
    return _keeping_precedence(chain, delete_rows(chain, table, leaving))


def _keeping_precedence(before: Chain, after: Chain) -> Chain:
    """If a group has shrunk to one that lay within it, let it list that one, so they do not tie."""
    old, new, alike = groups_of(before), groups_of(after), defaultdict(list)
    for group in new.names:
        alike[frozenset(new.whole(group))].append(group)
    rows = [
        (new.names[outer], new.names[inner])
        for groups in alike.values()
        for inner, outer in permutations(groups, 2)
        if old.whole(inner) < old.whole(outer) and inner not in new.listed(outer)
    ]
    return after.with_rows("groups", [*after.rows("groups"), *rows]) if rows else after


def _slices(chain: Chain) -> Iterator[Chain]:
    """Split the chain by periods, then by markets, until each part can be resolved."""
    table = next((name for name in ("periods", "markets") if len(chain.names(name)) > 1), None)
    if not table or not oversize(chain):
        yield chain
        return
    names = chain.names(table)
    for half in (names[: len(names) // 2], names[len(names) // 2 :]):
        part = with_only(chain, table, half)
        if not any(missing_tables(part)):
            yield from _slices(part)


def select(
    parts: Iterable[ResolvedChain],
    weights: Floats,
    count: int,
    branches: Iterable[Sequence[int]] = (),
) -> dict[int, float]:
    """The new probability of each scenario that stays, in their old order.

    Where there is room for all the branches of a period, each stays and keeps its probability.
    """
    if count < 1:
        raise InputError("Keep at least one scenario.")
    if count >= len(weights):
        return dict(enumerate(weights.tolist()))
    distances = _distances(parts, weights)
    # So far that to leave out even the least likely branch costs more than all else.
    far = 2 * (distances.max() or 1.0) / max(weights.min(), _LEAST_WEIGHT)
    for numbers in (np.array(each) for each in branches if 1 < len(set(each)) <= count):
        distances += far * (numbers[:, None] != numbers)
    nearest = np.full(len(distances), np.inf)
    kept: list[int] = []
    for _ in range(count):
        left_over = np.minimum(distances, nearest) @ weights
        left_over[kept] = np.inf
        kept.append(int(_stable_argmin(left_over)))
        nearest = np.minimum(nearest, distances[kept[-1]])
    kept.sort()
    owners = _stable_argmin(distances[kept])
    owners[kept] = range(count)  # a kept scenario keeps its own, even if it has an exact copy
    return dict(zip(kept, np.bincount(owners, weights).tolist(), strict=True))


def _stable_argmin(amounts: Floats) -> Any:
    """The index of the minimum. Of near ties the first wins, whatever the processor rounds."""
    return (amounts <= amounts.min(axis=0) * (1 + _TIE)).argmax(axis=0)


def _kinds(data: ResolvedChain) -> list[Figures]:
    lookups = (
        *(data.demand, data.min_demand, data.unit_profit, data.unit_cost, data.holding_cost),
        *(data.min_stock, data.availability, data.lane_cost, data.delivery_cost),
        data.shortage_cost,
    )
    # The carbon price is in the costs above, but for that on the levels.
    levels = np.array([[level.running_cost, level.emissions] for level in data.levels]).reshape(
        -1, 2
    )
    standing = data.running_factor[:, [level.plant for level in data.levels]] * levels[:, :1]
    by_site = data.capacity_factor, standing + data.carbon_price * levels[:, 1:]
    return [
        *(each.figures for each in lookups),
        *(data.lane_cost.exists, data.unit_profit.exists),
        *(as_figures(each, each.shape) for each in by_site),
    ]


def _distances(parts: Iterable[ResolvedChain], weights: Floats) -> Floats:
    """The Euclidean distances between scenarios, with each kind of figure scaled to its size."""
    by_kind: dict[int, Any] = defaultdict(float)
    sizes: dict[int, float] = defaultdict(float)
    for data in parts:
        for kind, figures in enumerate(_kinds(data)):
            for _, (block,) in blocks(figures):
                alike = len(data.periods) // block.shape[2]  # periods that one figure stands for
                values = block.reshape(len(block), -1).astype(float)
                values[np.isnan(values)] = 0.0
                sizes[kind] += alike * (weights * np.einsum("sc,sc->s", values, values)).sum()
                varying = values.compress((values != values[:1]).any(axis=0), axis=1)
                if varying.size:
                    varying -= weights @ varying
                    by_kind[kind] += alike * (varying @ varying.T)
    products = np.zeros((len(weights), len(weights)))
    for kind, each in by_kind.items():
        products += each / sizes[kind]
    lengths = products.diagonal()
    sums = lengths[:, None] + lengths
    squares = sums - 2 * products
    return np.sqrt(np.where(squares > 1e-13 * sums, squares, 0))  # the root would magnify noise
