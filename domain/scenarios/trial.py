"""Tests a design on new futures, which it was not chosen for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import sqrt
from statistics import NormalDist, fmean, stdev
from typing import Any

from domain import wording
from domain.data.chain import Chain, fold
from domain.data.problems import InputError
from domain.results.aim import Aim
from domain.results.risk import is_loss
from domain.results.run import Run
from domain.results.statuses import status_sentence
from domain.scenarios.event_tree import read_tree
from domain.scenarios.keeping_events import drawn
from domain.scenarios.recipes import Sample

CONFIDENCE = 0.95
LEAST_SAMPLE = 10


@dataclass(frozen=True)
class Trial:
    size: int
    run: Run  # of the futures in which the design can be operated
    fails_in: tuple[str, ...] = ()
    has_events: bool = False

    @property
    def profits(self) -> list[float]:
        """Each future's profit. It is empty for an unfinished run, which would understate them."""
        return [result.profit for result in self.run.scenarios if self.run.status == "optimal"]

    @property
    def mean(self) -> float | None:
        return fmean(self.profits) if self.profits else None

    @property
    def interval(self) -> tuple[float, float] | None:
        profits = self.profits
        if len(profits) < LEAST_SAMPLE:
            return None
        margin = _student_t(len(profits) - 1) * stdev(profits) / sqrt(len(profits))
        return fmean(profits) - margin, fmean(profits) + margin

    @property
    def loss_probability(self) -> float | None:
        return fmean(map(is_loss, self.profits)) if self.profits else None

    def sentences(self) -> list[str]:
        aim, said = Aim.of(self.run.chain), []
        if self.fails_in:
            said.append(
                f"The design cannot be operated in {len(self.fails_in):,} of {self.size:,} new "
                f"random futures ({wording.percent(len(self.fails_in) / self.size)})."
            )
        if not self.profits:
            reasons = [problem.describe() for problem in self.run.explanation[:3]]
            said = said or [status_sentence(self.run)]
            return [*said, *reasons, *filter(None, [self.run.message])]
        futures = (
            f"the other {len(self.profits):,}" if said else f"{self.size:,} new random futures"
        )
        said.append(f"Over {futures}, its {aim.noun} averages {aim.money(self.mean)}.")
        if self.interval:
            low, high = map(aim.money, sorted(self.interval, key=aim.figure))
            sure = wording.percent(CONFIDENCE)
            said.append(
                f"With {sure} confidence, the expected {aim.noun} is between {low} and {high}."
            )
        if self.has_events:
            said.append(
                "In each future, the study's events happen at random, according to their chances."
            )
        chance = wording.percent(self.loss_probability)
        loss = aim.says(f"Chance of a loss: {chance}. ", "")
        return [*said, f"{loss}Worst case: {aim.money(min(self.profits))}."]

    def to_dict(self) -> dict[str, Any]:
        cost = {"expected_cost": Aim(is_cost=True).figure(self.mean)}
        return {
            **(cost if self.run.chain.is_cost_study else {}),
            "status": self.run.status,
            "sample": self.size,
            "expected_profit": self.mean,
            "confidence": CONFIDENCE,
            "interval": self.interval,
            "loss_probability": self.loss_probability,
            "fails_in": list(self.fails_in),
            "profits": self.profits,
        }


def try_on_fresh_sample(
    chain: Chain, recipe: Sample, evaluate: Callable[[Chain], Run], factors: bool = False
) -> Trial:
    """`evaluate` costs the design in every scenario of the chain that it is given."""
    if recipe.count < LEAST_SAMPLE:
        raise InputError(f"A confidence interval needs a sample of at least {LEAST_SAMPLE}.")
    sample = drawn(chain, replace(recipe, fresh=True), factors)
    run = evaluate(sample)
    fails_in = run.fails_in
    if 0 < len(fails_in) < recipe.count:
        failing = set(map(fold, fails_in))
        rows = sample.rows("scenarios")
        weights = ((name, float(fold(name) not in failing), path) for name, _, path in rows)
        run = evaluate(sample.with_rows("scenarios", weights))
    return Trial(recipe.count, run, fails_in, bool(read_tree(chain).events))


def _student_t(freedom: int) -> float:
    """Student's t by its Cornish-Fisher series, which is within 0.001 from 9 degrees of freedom."""
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    )
    return z + sum(term / freedom**power for power, term in enumerate(terms, 1))
