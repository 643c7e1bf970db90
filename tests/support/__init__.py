"""What tests share: made-up chains, published cases, and judges independent of the product."""

from tests.support.checker import verify
from tests.support.random_chains import random_chain, rescaled
from tests.support.reference import reference_optimum
from tests.support.seeding import EXHAUSTIVE, seeds
from tests.support.shared import shared_data

__all__ = [
    "EXHAUSTIVE",
    "random_chain",
    "reference_optimum",
    "rescaled",
    "seeds",
    "shared_data",
    "verify",
]
