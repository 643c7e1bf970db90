import ast
import re
import runpy
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import main

ROOT = Path(main.__file__).parent
CONFIG = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
NAMESPACE = runpy.run_path(str(ROOT / "packaging" / "wheel" / "namespace.py"))
SHIPPED = NAMESPACE["SOURCE"]
FILES = [ROOT / "main.py", *(file for part in SHIPPED for file in (ROOT / part).rglob("*.py"))]
COMES_WITH = {"shiboken6": "pyside6-essentials", "dask": "distributed"}


def imported_modules(change=lambda source: source):
    for node in (node for file in FILES for node in ast.walk(ast.parse(change(file.read_bytes())))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


def test_the_declared_libraries_are_exactly_the_imported_ones():
    project = CONFIG["project"]
    requirements = project["dependencies"] + project["optional-dependencies"]["cluster"]
    declared = {re.match(r"[\w-]+", requirement)[0].lower() for requirement in requirements}
    providers = packages_distributions()
    assert project["optional-dependencies"]["frames"][0].startswith("pandas")  # not installed here
    foreign = set(imported_modules()) - sys.stdlib_module_names - {*SHIPPED, "pandas"}
    imported = {providers[module][0].lower().replace("_", "-") for module in foreign}
    assert {COMES_WITH.get(name, name) for name in imported} == declared


@pytest.mark.slow
def test_the_wheel_leaves_no_import_of_ours_at_the_top_level():
    assert set(imported_modules(NAMESPACE["qualified"])) & set(SHIPPED) == set()


def test_our_packaging_folder_does_not_hide_the_library_of_that_name():
    assert not (ROOT / "packaging" / "__init__.py").exists()
