"""The causes of infeasibility that need no search, for a whole chain or for a given design."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isnan
from typing import Any

from domain.checks.unmet_demand import ROUNDING, find_causes
from domain.data.chain import Chain
from domain.data.problems import Problem
from domain.resolving.resolved import ResolvedChain
from domain.results.design import Design
from solver.formulation.designs import given_values
from solver.formulation.model import FirstStage, Model
from solver.formulation.scenario_sets import only


def plain_causes(
    chain: Chain,
    data: ResolvedChain,
    assigned: Mapping[int, str] | None = None,
    rounding: float = ROUNDING,
) -> tuple[Problem, ...]:
    """A headline with every cause, and then their cells. Empty if there is no plain cause."""
    if not (causes := find_causes(chain, data, assigned, rounding)):
        return ()
    remedy = "Change one of these:" if assigned is None else "Change the design, or one of these:"
    cells = dict.fromkeys(cell for each in causes for cell in (each.demand, *each.limits))
    return (Problem(None, " ".join(each.summary for each in causes), remedy), *cells)


def plain_causes_of(design: Design, model: Model | FirstStage, chain: Chain) -> tuple[Problem, ...]:
    """The same for a design that is known to fail, though it breaks no rule."""
    data, assigned = _forced_to(design, model)
    return plain_causes(chain, data, assigned=assigned, rounding=0.0)


def plainly_failing(design: Design, model: Model | FirstStage, chain: Chain) -> list[int]:
    """The scenarios in which a plain cause keeps a design from being operated."""
    data, assigned = _forced_to(design, model)
    each = range(len(data.scenarios))
    return [s for s in each if find_causes(chain, only(data, [s]), assigned)]


def _forced_to(design: Design, model: Model | FirstStage) -> tuple[ResolvedChain, dict[int, str]]:
    """The data with the design's choices as forces, and the site of each assigned market."""
    data, x = model.data, model.decisions
    values = given_values(model, design).tolist()

    def forced(records: Sequence[Any], columns: Sequence[int]) -> tuple[Any, ...]:
        given = (values[column] if column >= 0 else 0.0 for column in columns)
        return tuple(
            record if isnan(value) else record._replace(force=bool(value))
            for record, value in zip(records, given, strict=True)
        )

    listed = forced(data.listed_sources, x.sources.tolist())
    # A site that the design leaves for later is ruled out only at the start, by its level 1.
    plants = zip(data.plants, forced(data.plants, x.openings.tolist()), strict=True)
    data = replace(
        data,
        plants=tuple(old if old.may_open_later and not new.force else new for old, new in plants),
        levels=forced(data.levels, x.levels.tolist()),
        sources=(*listed, *data.sources[len(listed) :]),
    )
    return data, {market: site for (market, site), z in x.assignments.items() if values[z] == 1}
