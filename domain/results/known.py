"""The stored designs that are worth trying first in a new solve."""

from collections.abc import Sequence

from domain.data.chain import Chain
from domain.results import risk
from domain.results.design import Design
from domain.results.run import Run, SolveSettings


def known_designs(
    runs: Sequence[Run], chain: Chain, variant: str | None, settings: SolveSettings
) -> tuple[Design, ...]:
    """The best for this very data and risk weight, or else the latest of this variant and the base.

    Each must be costed again, so they are few.
    """

    def worth(run: Run) -> float:
        return risk.blend(run.scenarios, settings.cvar_weight, settings.cvar_level)

    usable = [r for r in runs if r.scenarios and r.design and not r.design.opens_nothing]
    chosen = [max(same, key=worth)] if (same := [r for r in usable if r.is_of(chain)]) else []
    for name in () if same else (variant, None):
        chosen += [run for run in usable if run.variant == name][-1:]
    designs: list[Design] = []
    for run in chosen:
        if run.design and run.design not in designs:
            designs.append(run.design)
    return tuple(designs)
