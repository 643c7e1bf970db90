"""Reduces a resolved chain to some of its scenarios, or to their means."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from domain.resolving.resolved import Floats, Lookup, ResolvedChain
from solver.program.two_stage import Indices


def varying(data: ResolvedChain) -> dict[str, Floats]:
    """Return every array that is indexed [scenario, thing, period], by its name."""
    found = {each.name: getattr(data, each.name) for each in fields(data)}
    arrays = {name: v.values if isinstance(v, Lookup) else v for name, v in found.items()}
    return {name: v for name, v in arrays.items() if isinstance(v, np.ndarray) and v.ndim == 3}


def only(
    data: ResolvedChain, scenarios: Sequence[int], periods: int | None = None
) -> ResolvedChain:
    """Keep these scenarios, reweighted. `periods` shortens the arrays and changes nothing else."""
    chosen = list(scenarios)

    def pick(array: Any) -> Any:
        return array[chosen, :, :periods]

    names = tuple(data.scenarios[index] for index in chosen)
    weights = data.weights[chosen] / data.weights[chosen].sum()
    arrays = {name: pick(values) for name, values in varying(data).items()}
    return replace(with_arrays(data, arrays, pick, pick), scenarios=names, weights=weights)


def mean_scenario(data: ResolvedChain) -> ResolvedChain:
    """Average the scenarios. A lane or sale that any of them lacks is missing from the mean too."""
    return _one(data, "average", lambda _, values: _mean(data, values))


def merged(data: ResolvedChain, groups: Sequence[Indices]) -> ResolvedChain:
    """Replace each group of scenarios by its mean."""
    means = [varying(mean_scenario(only(data, group.tolist()))) for group in groups]
    return replace(
        with_arrays(data, {name: np.concatenate([m[name] for m in means]) for name in means[0]}),
        scenarios=tuple(data.scenarios[group[0]] for group in groups),
        weights=np.array([data.weights[group].sum() for group in groups]),
    )


def with_arrays(
    data: ResolvedChain,
    arrays: dict[str, Floats],
    new_rows: Callable[[Any], Any] | None = None,
    new_rates: Callable[[Floats], Floats] | None = None,
) -> ResolvedChain:
    """Replace arrays by name. Without `new_rows`, the new values point to no row of a table.

    Without `new_rates`, surcharges stay in the costs, but are booked as freight.
    """
    changes: dict[str, Any] = dict(arrays)
    for name, values in arrays.items():
        if isinstance(old := getattr(data, name), Lookup):
            rows = new_rows(old.rows) if new_rows else np.broadcast_to(np.int32(-1), values.shape)
            rates = {key: new_rates(each) for key, each in old.surcharges.items() if new_rates}
            changes[name] = Lookup(values, rows, rates)
    return replace(data, **changes)


def common_scenario(data: ResolvedChain) -> ResolvedChain:
    """Build the scenario for simple recourse: mean costs and prices, and the strictest limits."""

    def strictest(name: str, values: Floats) -> Floats:
        if name.startswith("min_"):
            return values.max(axis=0, keepdims=True)
        if name in ("demand", "max_volume", "max_carried"):
            return values.min(axis=0, keepdims=True)
        return _mean(data, values)

    return _one(data, "all at once", strictest)


def _mean(data: ResolvedChain, values: Floats) -> Floats:
    # Rounding must not push a mean outside its values, or a minimum could exceed its maximum.
    mean = (data.weights[:, None, None] * values).sum(axis=0)
    return mean.clip(values.min(axis=0), values.max(axis=0))[None]


def _one(data: ResolvedChain, name: str, merge: Callable[[str, Floats], Floats]) -> ResolvedChain:
    if len(data.scenarios) == 1:
        return data
    arrays = {key: merge(key, values) for key, values in varying(data).items()}
    data = with_arrays(data, arrays, lambda rows: rows[:1], lambda rates: _mean(data, rates))
    return replace(data, scenarios=(name,), weights=np.ones(1))
