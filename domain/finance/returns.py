"""The internal rate of return of amounts that fall at uneven times."""

from collections.abc import Sequence
from itertools import pairwise
from math import exp, expm1, fsum

Flow = tuple[float, float]  # a time in years, and an amount
_WIDEST = 600.0  # of log(1 + rate): nearly all that a float can hold
_HALVINGS = 70


def rates_of_return(flows: Sequence[Flow]) -> list[float]:
    """Every yearly rate at which the present value changes its sign, the lowest first."""
    return [expm1(root) for root in _roots([flow for flow in flows if flow[1]])]


def _roots(flows: Sequence[Flow]) -> list[float]:
    """The values of x = log(1 + rate) at which Σ amount · exp(−x · time) changes its sign.

    Multiply the sum by exp(x · pivot), for a pivot between two amounts of opposite signs. The
    derivative of that is a sum of the same form with one change of sign less, and the sum itself
    has at most one root between two neighbouring roots of the derivative.
    """
    changes = [(a[0] + b[0]) / 2 for a, b in pairwise(flows) if (a[1] < 0) != (b[1] < 0)]
    if not changes:
        return []
    largest = max(abs(amount) for _, amount in flows)
    derivative = [(time, amount / largest * (changes[0] - time)) for time, amount in flows]
    edges = [-_WIDEST, *_roots([flow for flow in derivative if flow[1]]), _WIDEST]
    return [
        _bisect(flows, low, high)
        for low, high in pairwise(edges)
        if _is_positive(flows, low) != _is_positive(flows, high)
    ]


def _is_positive(flows: Sequence[Flow], x: float) -> bool:
    highest = max(-x * time for time, _ in flows)  # taken out, so that nothing overflows
    return fsum(amount * exp(-x * time - highest) for time, amount in flows) > 0


def _bisect(flows: Sequence[Flow], low: float, high: float) -> float:
    starts_positive = _is_positive(flows, low)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if _is_positive(flows, middle) == starts_positive:
            low = middle
        else:
            high = middle
    return (low + high) / 2
