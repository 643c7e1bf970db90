"""The published cases, which are kept outside the repository."""

import os
from pathlib import Path

import pytest

BESIDE_THE_CHECKOUT = Path(__file__).resolve().parents[3] / "shared" / "data"


def shared_data(relative=""):
    path = Path(os.environ.get("CHAINPLAN_TEST_DATA", BESIDE_THE_CHECKOUT)) / relative
    if not path.exists():
        pytest.skip(f"the published case {relative} is not in ../shared/data")
    return path
