"""Names the rows of `limits` that cannot hold, and says how near a plan can come to them."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, floor, inf, log10
from typing import Any, NamedTuple

import numpy as np

from domain.data.chain import Chain
from domain.data.problems import Place, Problem
from domain.data.sentences import limit_sentence
from domain.resolving import resolved
from domain.resolving.limit_terms import counts_sites, demand_wholes, sides, total_names
from domain.resolving.resolved import ResolvedChain
from domain.wording import count, exact, listing
from solver.diagnosis.feasibility import FeasibilityTester
from solver.diagnosis.limits import IN_LIMITS, Limit, without
from solver.formulation.model import Model
from solver.program.two_stage import Floats, Indices, Matrix, TwoStageProgram

_DIGITS = 4  # of the nearest figure, which is rounded so that it can be kept
_NOISE = 1e-6  # of that figure
_MOST_NAMED = 4
_MOST_FLOWS = 20_000  # in all scenarios and periods


class Nearest(NamedTuple):
    """The value that one column of a limit could have, with all else as it is."""

    value: float
    proved: bool  # if False, a nearer one may do
    missed_by: list[str]  # with for_each: those that a plan which misses least leaves out
    scenarios: tuple[str, ...] = ()  # those that it holds for, unless that is all


def nearest(
    whole: ResolvedChain, part: ResolvedChain, limit: Limit, tester: FeasibilityTester
) -> Nearest | None:
    """Look in all scenarios if that is quick, and else in the `part` that has the conflict.

    None if no value would do, or none was found in the time. A share of flows has none.
    """
    flows = len(whole.sources) + len(whole.lanes) + len(whole.channels)
    if len(part.scenarios) == len(whole.scenarios):
        return _nearest(whole, limit, tester)
    is_small = len(whole.scenarios) * len(whole.periods) * flows <= _MOST_FLOWS
    if is_small and (found := _nearest(whole, limit, tester)):
        return found
    found = _nearest(part, limit, tester)
    return found and found._replace(scenarios=part.scenarios)


def _nearest(data: ResolvedChain, limit: Limit, tester: FeasibilityTester) -> Nearest | None:
    row, (name, _) = data.limits[limit.thing], IN_LIMITS[limit.kind]
    is_share = limit.kind.endswith("share")
    if is_share and row.measure != "deliveries":
        return None
    wanted, sign = getattr(row, name), -1 if "min" in limit.kind else 1
    alone: dict[str, Any] = dict(IN_LIMITS.values()) | {name: wanted}
    soft = replace(row, **alone, penalty=1.0)
    rest = without(data, [limit])
    if not (model := tester.model(replace(rest, limits=(soft, *rest.limits)))):
        return None
    labels, program = model.second_columns, tester.program(model)
    columns = labels.of("missed")
    unit = 1.0 if is_share else wanted or 1.0
    sizes = np.full((1, len(columns)), unit)
    if is_share:
        sizes = demand_wholes(data, row)[:, labels.things[columns], labels.periods[columns]]
    if not (found := tester.best(_with_worst_miss(program, columns, sizes))):
        return None
    value = wanted + sign * unit * float(found.design[-1])
    if abs(value - wanted) <= _NOISE * unit:
        return None
    missed_by = _missed_by(model, program, columns, tester) if row.for_each else []
    return Nearest(_rounded(value, sign, unit), found.proved, missed_by)


def _with_worst_miss(program: TwoStageProgram, missed: Indices, sizes: Floats) -> TwoStageProgram:
    """Add a first-stage variable to keep low. No miss may be more than its size times that."""
    first, second, count = program.first, program.second, len(missed)
    (height, width), each = second.matrix.shape, np.arange(count)
    rows = Matrix((count, width), each, missed, np.ones((1, count)))
    shape = height + count, len(first.profit) + 1
    worst = Matrix(shape, each, 0 * each, -sizes)
    return replace(
        program,
        first=first.with_columns(-np.ones(1), 0.0, inf),
        second=second.with_rows(rows, np.full((1, count), -inf), np.zeros((1, count))),
        link=Matrix.assemble(shape, (0, 0, program.link), (height, len(first.profit), worst)),
    )


def _missed_by(
    model: Model, program: TwoStageProgram, missed: Indices, tester: FeasibilityTester
) -> list[str]:
    profit = np.zeros((1, len(model.second_columns)))
    profit[0, missed] = -1.0
    if not (found := tester.best(replace(program, second=replace(program.second, profit=profit)))):
        return []
    misses = found.plans[:, missed].max(axis=0)
    totals = np.unique(model.second_columns.things[missed][misses > _NOISE * misses.max()])
    names = total_names(model.data, model.data.limits[0])
    return [names[total] for total in totals]


def _rounded(value: float, sign: int, unit: float) -> float:
    if value <= _NOISE * unit:
        return 0.0
    step = min(10.0 ** (floor(log10(value)) + 1 - _DIGITS), 1.0)
    slack = min(_NOISE * value / step, 0.01)
    return step * (ceil(value / step - slack) if sign > 0 else floor(value / step + slack))


def limit_statement(
    limit: Limit, data: ResolvedChain, chain: Chain, near: Nearest | None, is_given: bool
) -> Problem:
    row, column = data.limits[limit.thing], limit.kind.removeprefix("limit_")
    sentences = [asked(row, chain)]
    if near:
        figure = _figure(row, column, near.value, chain)
        end = "most" if "min" in column else "least"
        who = "this design" if is_given else "any design"
        reach = f"The {end} that {who} can reach" if near.proved else f"The {end} that was found"
        reach += " for every one of them" if row.for_each else ""
        reach += f" in {listing(near.scenarios, _MOST_NAMED)}" if near.scenarios else ""
        sentences.append(f"{reach} is {figure}.")
        if near.missed_by:
            sentences.append(
                f"The plan that comes closest misses it for {listing(near.missed_by, _MOST_NAMED)}."
            )
    return Problem(Place("limits", row.row, column), " ".join(sentences), _remedy(column))


def broken_count(
    row: resolved.Limit, kind: str, counts: Sequence[tuple[str, int]], chain: Chain
) -> Problem:
    """For a design that breaks a number of sites. `counts` has whom it is for, and its number."""
    column, site = kind.removeprefix("limit_"), row.measure.removesuffix("s")
    opened = (f"{count(n, site)}{f' at {whom}' if whom else ''}" for whom, n in counts)
    where = "" if row.origins.all() or row.for_each else " there"
    message = f"{asked(row, chain)} The design opens {listing(opened, _MOST_NAMED)}{where}."
    return Problem(Place("limits", row.row, column), message, _remedy(column))


def hard_limits(data: ResolvedChain) -> tuple[resolved.Limit, ...]:
    return tuple(each for each in data.limits if each.penalty == inf and any(sides(each)))


def asked(row: resolved.Limit, chain: Chain) -> str:
    return f"The limit “{row.name}” says: {limit_sentence(chain, row.row)}"


def _remedy(column: str) -> str:
    return f"{'Lower' if 'min' in column else 'Raise'} {column}, or give the limit a penalty."


def _figure(row: resolved.Limit, column: str, value: float, chain: Chain) -> str:
    if column.endswith("share"):
        return f"{exact(round(100 * value, _DIGITS))}%"
    if counts_sites(row):
        return count(round(value), row.measure.removesuffix("s"))
    weight = chain.weight_unit or "units of weight"
    unit = "kg" if row.measure == "emissions" else weight if row.by_weight else "units"
    return f"{exact(value)} {unit}"
