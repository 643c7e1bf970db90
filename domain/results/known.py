"""The stored designs that are worth trying first in a new solve."""

from collections.abc import Sequence

from domain.data.chain import Chain
from domain.results.design import Design
from domain.results.run import Run


def known_designs(runs: Sequence[Run], chain: Chain, variant: str | None) -> tuple[Design, ...]:
    """The best for this very data, or else the latest of this variant and of the base data.

    Each must be costed again, so they are few.
    """
    usable = [
        r for r in runs if r.objective is not None and r.design and not r.design.opens_nothing
    ]
    chosen = [max(same, key=_worth)] if (same := [r for r in usable if r.chain == chain]) else []
    for name in () if same else (variant, None):
        chosen += [run for run in usable if run.variant == name][-1:]
    designs: list[Design] = []
    for run in chosen:
        if run.design and run.design not in designs:
            designs.append(run.design)
    return tuple(designs)


def _worth(run: Run) -> float:
    return run.expected_profit or 0.0
