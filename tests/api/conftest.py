import pytest

from api.project import open as open_project
from domain.examples import build
from domain.project import Project
from storage.api import save
from tests.gui.conftest import user  # noqa: F401  (some of these tests also use the window)

# The stool workshop. South stands today, and North is the better plant.
CHAIN = build("tiny").with_cell("plants", 1, "current_level", 1)
DEAR = CHAIN.with_cell("sources", 0, "unit_cost", 11.0)


@pytest.fixture
def path(tmp_path):
    save(Project(CHAIN).with_chain(DEAR, "Dear"), tmp_path / "study.chainplan")
    return tmp_path / "study.chainplan"


@pytest.fixture
def project(path):
    return open_project(path)
