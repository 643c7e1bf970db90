"""Adds later openings, closings and branches to any chain, at its own scale."""

import random
from itertools import product
from statistics import mean

from domain.data.chain import Chain
from tests.support.random_chains import random_chain
from tests.support.random_networks import random_network, random_study
from tests.support.random_rules import random_ruled_network
from tests.support.scaled_draws import ScaledDraw

CORE = ("openings", "closings", "branches")
# In the order in which they are added. The later ones get in the way of the first three.
FEATURES = (*CORE, "force", "counts", "minimums", "stock", "single_sourcing")
PARTS = (("High", "Low"), ("Calm", "Storm"))
LEAST = 3  # periods, and scenarios


def random_timed_chain(seed):
    """In turn a plain chain, a network, one that stands today and one with rules, with timing."""
    base = (random_chain, random_network, random_study, random_ruled_network)[seed % 4]
    return with_timing(base(seed), seed)


def timing_features_of(seed):
    draw = random.Random(f"timing features {seed}")
    return [name for name in FEATURES if draw.random() < (0.9 if name in CORE else 0.25)]


def with_timing(chain, seed, features=None):
    """The chain with these `FEATURES`, or with some that the seed picks. It may have any size.

    Whatever is chosen, it gains what makes timing matter: three periods and scenarios if it has
    fewer, running costs, and demand and costs that change over time in each branch.
    """
    features = timing_features_of(seed) if features is None else features
    assert set(features) <= set(FEATURES), features
    draw = _TimingDraw(chain, seed)
    for name in (name for name in FEATURES if name in features):
        draw.seed(f"{name} {seed}")  # so that leaving a feature out changes the others little
        getattr(draw, f"add_{name}")()
    return draw.chain()


def knowing(chain, known):
    """With the same `known` in every period: 0 commits today, and None has full foresight."""
    rows = [row | {"known": known} for row in chain.records("periods")]
    return chain.with_rows("periods", Chain.from_records(periods=rows).rows("periods"))


class _TimingDraw(ScaledDraw):
    def __init__(self, chain, seed):
        super().__init__(chain, f"timing {seed}")
        self.sites = {row["plant"]: row for row in self.tables["plants"]}
        self.first_levels = {
            row["plant"]: row for row in self.tables["capacity_levels"] if row["level"] == 1
        }
        self.opening, self.closing = [], []
        self.lengthen()
        paths = self.sample(list(product(*PARTS)), 4)
        self.paths = {name: paths[at % 4] for at, name in enumerate(self.scenarios)}
        self.sizes = {site: self.size_of(site) for site in self.built}
        for site, row in self.first_levels.items():
            running = self.some(0.85, 0.3, 1, self.sizes[site])
            row["running_cost"] = running or row["running_cost"]
        self.turn = self.randrange(1, len(self.periods))  # where High and Low part
        self.add_trends()

    def lengthen(self):
        while len(self.periods) < LEAST:
            self.periods.append(f"Added period {len(self.periods) + 1}")
            self.add("periods", period=self.periods[-1])
        weights = [row["probability"] for row in self.tables["scenarios"] if row["probability"]]
        while len(self.scenarios) < LEAST:
            self.scenarios.append(f"Added future {len(self.scenarios) + 1}")
            weight = self.some(1, 0.5, 1.5, mean(weights)) if weights else None
            self.add("scenarios", scenario=self.scenarios[-1], probability=weight)

    def size_of(self, site):
        """Roughly what it costs to have such a site."""
        row = self.first_levels[site]
        cost = (row["depreciation"] or 0) + abs(row["running_cost"] or 0)
        return cost or self.money * self.volume / len(self.built)

    def add_trends(self):
        """Demand never rises above the chain's own, so that what could be served still can."""
        early, late = self.periods[: self.turn], self.periods[self.turn :]
        if self.chance(0.65):
            self.add_shock("demand", None, self.choice((0.0, 0.0, 0.1)), early, None)
        if self.tables["prices"]:
            self.add_shock("price", None, self.choice((1.5, 2.5)), late, "High")
        place = self.either(0.2, *self.markets)
        self.add_shock("demand", place, self.choice((0.0, 0.0, 0.1)), late, "Low")
        for site in self.sample(self.built, (len(self.built) + 1) // 2)[:5]:
            periods = self.periods[self.randrange(1, len(self.periods)) :]
            self.add_shock("running_cost", site, self.choice((3.0, 8.0)), periods, "Storm")

    def add_shock(self, applies_to, place, factor, periods, part):
        hit = [name for name, path in self.paths.items() if part in path] if part else [None]
        for period, scenario in product(periods, hit):
            cells = {"place": place, "period": period, "scenario": scenario, "factor": factor}
            self.add("factors", applies_to=applies_to, **cells)

    def most_of(self, sites):
        return [site for site in sites if self.chance(0.75)] or sites[:1]

    def some_periods(self):
        """Seldom the first, and always a later one."""
        later = [period for period in self.periods[1:] if self.chance(0.75)] or self.periods[1:2]
        return self.periods[: self.chance(0.2)] + later

    def add_openings(self):
        self.opening = self.most_of([s for s in self.built if self.sites[s]["force"] != "yes"])
        for site in self.opening:
            investment = self.first_levels[site]["investment"] or 0
            for period in self.some_periods():
                self.add(
                    "expansions",
                    plant=site,
                    level=1,
                    period=period,
                    investment=self.some(0.7, 0.2, 1, investment),
                    depreciation=self.some(0.95, 0.1, 1, self.sizes[site]),
                )
        for row in self.tables["sources"]:
            if row["site"] in self.opening:
                row["initial_stock"] = None

    def add_closings(self):
        self.closing = self.most_of([s for s in self.built if self.sites[s]["force"] != "no"])
        for site in self.closing:
            for period in self.some_periods():
                cost = self.some(0.85, -0.4, 0.6, self.sizes[site])
                self.add("closings", plant=site, period=period, closing_cost=cost)

    def add_branches(self):
        for row in self.tables["scenarios"]:
            separator = self.choice(("/", "/", "/", " / "))
            path = separator.join(self.paths[row["scenario"]])
            row["branch"] = path.lower() if self.chance(0.15) else path
        whole = len(PARTS) + 1
        steps = sorted(self.choices((0, 0, 0, 1, 1, 1, 2, whole), k=len(self.periods)))
        if self.chance(0.5):  # the news comes too late
            steps[: self.turn + 1] = [0] * (self.turn + 1)
        for row, known in zip(self.tables["periods"], steps, strict=True):
            row["known"] = None if known == whole else known

    def add_force(self):
        """One site may only open later, one must be there at first, and one never opens."""
        free = [s for s in self.built if not (self.sites[s]["force"] or self.has_forced_parts(s))]
        for site in self.sample(free, min(len(free), 3)):
            if site in self.closing and self.chance(0.5):
                self.sites[site]["force"] = "yes"
            elif site in self.opening and self.chance(0.5):
                self.first_levels[site]["force"] = "no"
            elif site in self.opening and site not in self.closing:
                self.sites[site]["force"] = "no"

    def has_forced_parts(self, site):
        rows = [row for row in self.tables["capacity_levels"] if row["plant"] == site]
        rows += [row for row in self.tables["sources"] if row["site"] == site]
        return any(row["force"] for row in rows)

    def add_counts(self):
        for kind in ("plant", "depot"):
            rows = [row for row in self.sites.values() if (row["kind"] or "plant") == kind]
            forced = sum(row["force"] == "yes" for row in rows)
            if len(rows) > 1:
                self.set(f"max_{kind}s", max(forced, self.randint(len(rows) // 2, len(rows) - 1)))

    def timed_sources(self):
        return [r for r in self.tables["sources"] if r["site"] in self.opening + self.closing]

    def add_minimums(self):
        share = self.volume / len(self.built)
        for site in self.opening + self.closing:
            capacity = self.first_levels[site]["capacity"]
            most = share if capacity == "unlimited" else min(share, capacity or 0)
            self.sites[site]["min_usage"] = self.some(0.4, 0.1, 0.4, most)
        for row in self.timed_sources():
            most = min(share / len(self.sold), row["max_volume"] or share)
            row["min_volume"] = row["min_volume"] or self.some(0.25, 0.05, 0.3, most)

    def add_stock(self):
        """A site that closes then has stock to write off, or would like to sell it."""
        self.set("carry_stock", "yes")
        share = self.volume / len(self.built) / len(self.sold)
        least = max((row["min_stock"] or 0 for row in self.tables["source_costs"]), default=0)
        for row in self.timed_sources():
            row["max_stock"] = row["max_stock"] or max(self.some(1, 0.5, 1.5, share), least)
            row["min_stock"] = self.some(0.5, 0.05, 0.3, min(share, row["max_stock"]))
            if row["site"] not in self.opening:
                row["initial_stock"] = self.some(0.5, 0.1, 0.6, row["max_stock"])

    def add_single_sourcing(self):
        for row in self.tables["markets"]:
            row["single_source"] = self.either(0.6, "yes")
