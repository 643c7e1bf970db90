"""The library in somebody else's program."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import chainplan
import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
SCRIPT = """
import multiprocessing, os, sys
import domain, main, solver
print("the script runs")
before = list(sys.path), dict(os.environ), sys.modules["__main__"]
import chainplan, psutil
from chainplan.solver.methods import attempts
attempts._EAGER_WORKERS_SIZE = -1  # workers start at once
open_pool = attempts.open_pool

def when_full(*given):
    pool = open_pool(*given)
    while pool._is_ready and pool.size < 2:
        pool._start_workers()
    print("processes:", pool.size)
    return pool

attempts.open_pool = when_full
print(chainplan.solve(chainplan.example("tiny"), workers=2).expected_profit)
assert before == (sys.path, dict(os.environ), sys.modules["__main__"])
assert not psutil.Process().children() and not multiprocessing.get_start_method(allow_none=True)
assert not {"PySide6", "matplotlib", "pandas", "gui", "storage", "cli"} & sys.modules.keys()
assert (domain.OWNER, main.OWNER, solver.OWNER) == ("the user",) * 3
"""


@pytest.fixture
def python(tmp_path):
    """Runs Python in a folder whose modules have the names of ours."""
    for name in ("domain", "main", "solver"):
        (tmp_path / f"{name}.py").write_text("OWNER = 'the user'\ndef main(): print('theirs')\n")

    def run(*arguments, **options):
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.splitlines()

    return run


@pytest.mark.parametrize("way", ["file", "prompt"])
@pytest.mark.slow
def test_workers_help_a_script_without_a_guard_and_do_not_run_it_again(python, tmp_path, way):
    (tmp_path / "script.py").write_text(SCRIPT)
    said = python("script.py") if way == "file" else python("-", input=SCRIPT)
    assert said == ["the script runs", "processes: 2", "3150.0"]


@pytest.mark.slow
def test_the_command_is_ours_beside_a_users_main(python):
    version = [f"ChainPlan {chainplan.__version__}"]
    assert python("-m", "chainplan", "--version") == version
    assert python("-c", "import main, chainplan; exit(chainplan.run())", "--version") == version


def test_importing_loads_nothing_heavy(python):
    [modules] = python("-c", "import sys, chainplan; print(*sys.modules)")
    assert not {"numpy", "PySide6", "sqlite_utils", "networkx"} & set(modules.split())


@pytest.mark.slow
def test_the_examples_in_the_manual_run_and_print_what_they_say(python, tmp_path):
    code = "\n".join(re.findall(r"^```python\n(.*?)^```", PAGE, re.M | re.S))
    promised = re.findall(r"^\s*# prints: (.*)", code, re.M)
    (tmp_path / "manual.py").write_text(code, encoding="utf-8")
    assert promised and python("manual.py") == promised


@pytest.mark.parametrize("name", chainplan.__all__)
def test_each_name_is_in_the_manual_with_its_arguments(name):
    assert re.search(rf"`{name}[`(]", PAGE)
    offered = getattr(chainplan, name)
    if inspect.isfunction(offered):
        assert offered.__doc__
        for argument in inspect.signature(offered).parameters:
            assert re.search(rf"`{name}\([^`]*\b{argument}\b", PAGE)
