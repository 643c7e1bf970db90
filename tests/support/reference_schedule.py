"""The part of the reference model that says which levels stand in each period and scenario."""

from typing import NamedTuple

from pyscipopt import quicksum


class Step(NamedTuple):
    """One period of one scenario."""

    standing: dict  # by site and level: 1 if it stands
    closes: dict  # by site, for those that may: 1 if it closes at the start of the period
    cost: object  # of building and closing, not discounted


def at_most(model, terms, limit):
    if limit is not None:
        model.addCons(quicksum(terms) <= limit)


def limit_sites(model, tables, standing):
    """The counts of sites, and that a level needs the one below it."""
    for kind, most in tables.most_sites().items():
        of_kind = (standing[site, 1] for site in tables.plants if tables.kind(site) == kind)
        at_most(model, of_kind, most)
    for site, level in tables.levels:
        if level > 1:
            model.addCons(standing[site, level] <= standing[site, level - 1])


def schedules(model, tables, at_start):
    """The steps of each scenario, by period. Those that cannot be told apart are made equal."""
    found = {scenario: dict(_steps(model, tables, at_start)) for scenario in tables.weights}
    for period in tables.periods:
        firsts = {}
        for scenario, schedule in found.items():
            standing = schedule[period].standing
            first = firsts.setdefault(tables.known_in(period, scenario), standing)
            for key, stands in standing.items():
                if stands is not first[key]:
                    model.addCons(stands == first[key])
    return found


def _steps(model, tables, before):
    closed = {site: [] for site in tables.plants}  # its closings so far
    for period, row in tables.periods.items():
        now, closes, invested, costs = dict(before), {}, [], []
        for site in tables.plants:
            if option := tables.closings.get((site, period)):
                closes[site] = model.addVar(vtype="B")
                model.addCons(closes[site] <= before[site, 1])
                closed[site].append(closes[site])
                costs.append((option["closing_cost"] or 0) * closes[site])
        for key in tables.levels:
            site, level = key
            option = tables.expansions.get((*key, period))
            if option and (level > 1 or tables.may_open_later(site)):
                now[key] = model.addVar(vtype="B")
                added = now[key] - before[key]
                model.addCons(added >= 0)
                if closed[site]:
                    model.addCons(added + quicksum(closed[site]) <= 1)
                invested.append((option["investment"] or 0) * added)
                costs.append((option["depreciation"] or 0) * added)
            if site in closes:
                now[key] = _unless(model, now[key], closes[site])
        limit_sites(model, tables, now)
        at_most(model, invested, row["budget"])
        yield period, Step(now, closes, quicksum(costs))
        before = now


def _unless(model, built, closes):
    stands = model.addVar(vtype="B")
    model.addCons(stands <= built)
    model.addCons(stands <= 1 - closes)
    model.addCons(stands >= built - closes)
    return stands
