"""The readers and writers go by what a table declares, so a new table needs no change in them."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import main
from domain.data.tables import TABLES

ROOT = Path(main.__file__).parent
FOLDERS = ("importing", "cells", "text", "workbook")
# This file's job is to write particular tables. It does nothing with any other table.
EXEMPT = "one_product_study.py"


def compared_table_names(source):
    """The names of tables that the code compares or matches, directly or by way of a constant."""
    tree = ast.parse(source)
    constants = {
        target.id: node.value
        for node in tree.body
        if isinstance(node, ast.Assign)
        for target in node.targets
        if isinstance(target, ast.Name)
    }

    def literals(node):
        if isinstance(node, ast.Name) and node.id in constants:
            return literals(constants[node.id])
        if isinstance(node, ast.Tuple | ast.List | ast.Set):
            return [value for element in node.elts for value in literals(element)]
        return [node.value] if isinstance(node, ast.Constant) else []

    operands = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare):
            operands += [node.left, *node.comparators]
        elif isinstance(node, ast.MatchValue):
            operands.append(node.value)
    return [value for operand in operands for value in literals(operand) if value in TABLES]


def test_no_code_branches_on_the_name_of_a_table():
    files = [path for folder in FOLDERS for path in (ROOT / "storage" / folder).rglob("*.py")]
    found = {
        path.name: names
        for path in files
        if (names := compared_table_names(path.read_text(encoding="utf-8")))
    }
    assert list(found) == [EXEMPT], "declare the fact in Table or ImportHints instead"


@pytest.mark.parametrize(
    "source",
    [
        "table.name == 'demand'",
        "'demand' not in found",
        "name in ('demand', 'other')",
        "SPECIAL = {'demand'}\nname in SPECIAL",
        "match name:\n case 'demand': pass",
    ],
)
def test_each_way_of_branching_is_found(source):
    assert compared_table_names(source) == ["demand"]


WITH_NEW_TABLES = """
import sys
from domain.data.columns import ImportHints, Table, cost, new_name, wildcard
from domain.data.tables import TABLES

TABLES["ports"] = Table("ports", "Ports", "", (new_name("port", ""),))
keys = wildcard("item", "", "items"), wildcard("port", "", "ports")
hints = ImportHints(matrix_figures=("fee",))
TABLES["fees"] = Table("fees", "Fees", "", (*keys, cost("fee", "", "money")), hints=hints)

from storage.api import load, save

project = load(sys.argv[1]).project
for path in ("out.xlsx", "out"):
    save(project, f"{sys.argv[1]}/{path}")
    assert load(f"{sys.argv[1]}/{path}").project.chain == project.chain
print(project.chain.rows("fees"))
"""


def test_a_table_that_is_only_declared_is_read_as_a_matrix_and_written(tmp_path):
    (tmp_path / "items.csv").write_text("item,kind\nPan,product\nPot,product")
    (tmp_path / "ports.csv").write_text("Port name\nGenoa\nHull")
    (tmp_path / "fees.csv").write_text("SKU;Genoa;Hull\nPan;1,5;2\nPot;;3\nTotal;1,5;5")
    # In a process of its own, because the importer reads the declarations when it is imported.
    command = [sys.executable, "-c", WITH_NEW_TABLES, tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    expected = (("Pan", "Genoa", 1.5), ("Pan", "Hull", 2.0), ("Pot", "Hull", 3.0))
    assert done.stdout.strip() == repr(expected), done.stderr
