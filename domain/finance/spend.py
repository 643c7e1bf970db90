"""What is spent with each vendor."""

from typing import NamedTuple

from domain.results.periods import discount_factors
from domain.results.run import Run
from domain.results.summary import decision, expected_totals


class Spend(NamedTuple):
    vendor: str
    items: tuple[str, ...]
    spend: float | None  # expected and discounted. None for a run with no plan
    share: float | None  # of all purchases


def vendor_spend(run: Run) -> list[Spend]:
    """For each vendor of the design, the largest first."""
    vendors = decision(run.chain, run.design).vendors if run.design else {}
    if run.plan is None:
        return [Spend(name, items, None, None) for name, items in vendors.items()]
    discounts, paid = discount_factors(run.chain), dict.fromkeys(vendors, 0.0)
    totals = expected_totals(run, "purchases", ("site", "period"), ("cost",))
    for (vendor, period), (cost,) in totals.items():
        paid[vendor] = paid.get(vendor, 0.0) + discounts[period] * cost
    total = sum(paid.values())
    return [
        Spend(name, vendors.get(name, ()), amount, amount / total if total > 0 else None)
        for name, amount in sorted(paid.items(), key=lambda each: -each[1])
    ]
