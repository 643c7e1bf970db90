import subprocess
import sys
from pathlib import Path

import pytest

import main


@pytest.fixture
def windows(monkeypatch):
    opened = []
    monkeypatch.setattr("gui.app.run", lambda arguments: opened.append(arguments) or 0)
    return opened


@pytest.mark.parametrize("arguments", [[], ["plan.chainplan"]])
def test_nothing_or_a_project_opens_the_window(windows, arguments):
    assert main.main(arguments) == 0
    assert windows == [arguments]


def test_a_mistyped_command_gets_usage_and_no_window(windows, capsys):
    assert main.main(["slove"]) == 2
    assert "solve" in capsys.readouterr().err
    assert windows == []


def test_a_command_wins_over_a_folder_of_its_name(windows, tmp_path, monkeypatch):
    (tmp_path / "example").mkdir()
    monkeypatch.chdir(tmp_path)
    assert main.main(["example"]) == 0
    assert windows == []


def test_help_loads_no_heavy_library():
    script = "import main, sys; main.main(['--help']); print(*sys.modules, file=sys.stderr)"
    root = Path(main.__file__).parent
    done = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True)
    assert "bench" in done.stdout
    assert not {"PySide6", "numpy", "matplotlib", "pyscipopt"} & set(done.stderr.split())
