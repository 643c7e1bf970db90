"""Makes a design ready for costing: assigns its markets, and guesses what a unit costs where."""

from math import inf

import numpy as np

from solver.lagrange.assigned_totals import totals_of
from solver.lagrange.assigning import LIMITS_FIRST, AssignmentProblem, assign
from solver.lagrange.costing import Candidate
from solver.lagrange.descent import Descent
from solver.lagrange.family import FamilyRelaxation
from solver.lagrange.study import inverse
from solver.program.two_stage import Check, Floats

_LIKELY_EXPANSION = 0.3
_TIGHT = 0.02  # of a limit's total


def candidates_of(
    design: Floats, family: FamilyRelaxation, descent: Descent, check: Check, caution: float = 0.0
) -> list[Candidate]:
    """Return the design with its markets fitted into the capacities.

    Where some sales earn little, a full site had better drop those than lose a market. So there the
    design also comes with each market at the site that the prices favour. The assignment
    leaves the share `caution` of each limit's total to spare.
    """
    whole, options = family.whole, family.options
    values, landed = family.costs(whole.parts(descent.prices))
    costs, sources = values[whole.supply.balance], whole.sites.source_at[options]
    costs[sources[sources >= 0]] = landed[sources >= 0]
    guess = costs @ whole.weights
    if whole.study.is_scheduled:  # a site that stands in some scenarios has its costs in those
        chances = (costs < whole.dearest) * whole.study.data.weights
        total = chances.sum(axis=2)
        guess = np.where(total > 0, (costs * chances).sum(axis=2) * inverse(total), guess)
    guess = np.vstack([guess, whole.rates(whole.parts(descent.prices).limits)[:-1] @ whole.weights])
    margins, markets = family.assigned.margins(landed), whole.assigned.markets
    reached, choices = np.flatnonzero((margins > -inf).any(axis=0)), [np.zeros(0, dtype=np.intp)]
    if len(reached):
        choices = [assign(_problem(design, family, descent, margins, caution).of(reached), check)]
        favoured = margins[:, reached].argmax(axis=0)
        if len(whole.assigned.thin_outlets) and (favoured != choices[0]).any():
            choices.append(favoured)
    homes = np.full((len(choices), len(whole.study.is_single)), -1)
    homes[:, markets[reached]] = whole.sites.site[options[np.array(choices)]]
    return [Candidate(design, each, guess) for each in homes]


def _problem(
    design: Floats, family: FamilyRelaxation, descent: Descent, priced: Floats, caution: float
) -> AssignmentProblem:
    whole, options, sites = family.whole, family.options, family.whole.sites
    prices, markets, usage = whole.parts(descent.prices), whole.assigned, sites.usage[options]
    prices = prices._replace(capacities=0 * prices.capacities)
    plain = family.costs(prices)[1]
    # A unit above capacity loses its margin, on average over the products.
    margins = (np.minimum(family.assigned.ceilings, whole.dearest) - plain).clip(0)
    penalties = (margins * inverse(usage)[..., None, None]).sum(axis=1)
    penalties /= (usage > 0).sum(axis=1).clip(1)[:, None, None]

    changes = descent.shares[len(design) :].reshape(-1, len(whole.weights)) > _LIKELY_EXPANSION
    capacity = sites.capacity_in_time(options, changes.astype(float)) * whole.weights
    capacity = np.broadcast_to(capacity, penalties.shape).reshape(len(options), -1)
    is_vendor = sites.site[options, None] >= sites.plant_count
    best = np.nan_to_num(priced.max(axis=0), neginf=0.0)
    demand = markets.demand.reshape(*markets.demand.shape[:2], -1)
    totals = totals_of(whole, options, LIMITS_FIRST * penalties.max(initial=0.0))
    if totals.room.size:
        # A limit that only the assignments can meet is a row of the problem, and needs no price.
        counts = totals.loads(priced.argmax(axis=0), np.arange(len(demand)), demand)
        spare = caution * np.abs(counts).sum(axis=0).reshape(totals.room.shape)
        totals = totals._replace(room=totals.room - spare)
        is_tight = counts.sum(axis=0) + _TIGHT * np.abs(counts).sum(axis=0) > totals.room.ravel()
        is_row = np.append(is_tight.reshape(totals.room.shape).any(axis=1), False)[totals.priced_as]
        family.costs(prices._replace(limits=prices.limits * ~is_row[:, None]))
    return AssignmentProblem(
        family.assigned.margins(plain),
        (best - priced) / np.where(markets.size > 0, markets.size, 1.0),
        demand,
        usage * ~is_vendor,
        capacity,
        penalties.reshape(len(options), -1),
        totals,
    )
