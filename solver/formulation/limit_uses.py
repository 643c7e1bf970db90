"""Where each limit stands in a plan, and what is paid for missing it."""

from collections.abc import Mapping
from math import inf

import numpy as np

from domain.resolving import limit_terms
from domain.resolving.limit_terms import FLOWS, added_up, counted, first_totals, sides
from domain.resolving.resolved import Limit, ResolvedChain
from domain.results.plan import LimitUse
from domain.results.plan_table import PlanTable, coded
from solver.formulation.model import Model
from solver.program.two_stage import Floats

_ROUNDING = 1e-7  # of a limit's amount; less than this is not missed


def penalties(model: Model, plans: Floats) -> Floats:
    """By [scenario, total, period], and not discounted."""
    data, labels = model.data, model.second_columns
    columns = labels.of("missed")
    rates = np.repeat([each.penalty for each in data.limits], np.diff(first_totals(data)))
    found = np.zeros((len(plans), len(rates), len(data.periods)))
    totals, periods = labels.things[columns], labels.periods[columns]
    np.add.at(found.transpose(1, 2, 0), (totals, periods), (plans[:, columns] * rates[totals]).T)
    return found


def limit_uses(
    data: ResolvedChain, flows: Mapping[str, Floats], costs: Floats
) -> PlanTable[LimitUse]:
    """`flows` has each of the limits' flows, and `costs` their `penalties`."""
    firsts = first_totals(data)
    whom, codes = coded([n for each in data.limits for n in limit_terms.total_names(data, each)])
    names = {"scenario": data.scenarios, "period": data.periods, "each": whom}
    names["limit"] = tuple(limit.name for limit in data.limits)
    table: PlanTable[LimitUse] = PlanTable(LimitUse, names, ())
    for at, limit in enumerate(data.limits):
        figures = _figures(data, limit, flows) | {"cost": costs[:, firsts[at] : firsts[at + 1]]}
        shape = len(data.scenarios), len(data.periods), len(limit.each)
        scenarios, periods, totals = np.nonzero(np.broadcast_to(limit.periods[:, None], shape))
        table.append(
            {"scenario": scenarios, "period": periods, "limit": np.full(len(totals), at)}
            | {"each": codes[firsts[at] + totals]}
            | {name: own[scenarios, totals, periods] for name, own in figures.items()}
        )
    return table


def _figures(data: ResolvedChain, limit: Limit, flows: Mapping[str, Floats]) -> dict[str, Floats]:
    own = FLOWS[limit.measure]
    parts = [added_up(counted(data, limit, each), flows[each], len(limit.each)) for each in own]
    amount = np.sum(parts, axis=0)
    whole, missed = np.zeros((2, *amount.shape))
    if limit.measure == "deliveries":
        whole = limit_terms.demand_wholes(data, limit)
    elif limit.measure in ("supply", "lanes"):
        codes, of_total = limit_terms.whole_numbers(limit)
        whole = added_up(limit_terms.in_wholes(data, limit), flows[own[0]], len(codes))[:, of_total]
    for sign in (-1, 1) if limit.penalty < inf else ():
        bounds = (side.amount + side.share * whole for side in sides(limit) if side.sign == sign)
        beyond = np.max([0 * amount, *(sign * (amount - each) for each in bounds)], axis=0)
        missed = missed + np.where(beyond > _ROUNDING * amount, beyond, 0.0)
    return {"amount": amount, "whole": whole, "missed": missed}
