import io
import json
import sys
from dataclasses import replace
from math import inf, nan

import pytest

import main
from api import jobs
from api.studies import evaluate, frontier, solve
from cli.terminal import print_json, print_lines, supervised
from domain.examples import build
from domain.examples.paper_size import paper_size_chain
from domain.project import Project
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.run import Progress, SolveSettings
from storage.api import save
from tests.support.console import needs_signals, press_ctrl_c, started


@needs_signals
@pytest.mark.parametrize(
    "command",
    ["solve", "solve --method=extensive", pytest.param("analyze", marks=pytest.mark.slow)],
)
@pytest.mark.slow
def test_ctrl_c_prints_the_best_design_so_far(tmp_path, command):
    save(Project(paper_size_chain(1, 4, 2)), tmp_path / "hard")
    flags = "--json", "--time-limit=100"
    with started("main.py", *command.split(), tmp_path / "hard", *flags) as process:
        next(line for line in process.stderr if "best " in line and "best –" not in line)
        press_ctrl_c(process)
        out, err = process.communicate(timeout=60)
    document = json.loads(out)
    assert (process.returncode, document["status"]) == (0, "stopped")
    assert document["design"] is not None
    assert "Traceback" not in err


@needs_signals
def test_a_second_ctrl_c_quits_at_once():
    deaf = (
        "import time\nfrom cli.terminal import supervised\n"
        "with supervised():\n print(flush=True)\n for _ in range(6000): time.sleep(0.01)"
    )
    with started("-c", deaf) as process:
        process.stdout.readline()
        press_ctrl_c(process)
        assert "Ctrl-C again" in process.stderr.readline()
        press_ctrl_c(process)
        assert process.wait(timeout=30) == 130


def test_a_terminal_gets_a_bar_in_which_text_stays_text(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "160")
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    with supervised(aim=Aim("[/b]")) as terminal:
        terminal.on_progress(Progress(1.0, "Searching", 7, 2, 1000.0, 1100.0, 0.5))
    assert "best 1,000 [/b], bound 1,100 [/b], gap 10%, nodes 7" in screen.getvalue()


def test_a_long_search_says_once_what_it_has_and_how_to_keep_it(monkeypatch, capsys):
    job = jobs.Job(solve.KIND, build("tiny"))
    design = Design({"North": 2}, assignments={f"Town {n}": "North" for n in range(5000)})
    progress = Progress(objective=1000.0, bound=1100.0, design=design)

    def offers(job, progress=progress):
        with supervised(aim=Aim("EUR"), job=job) as terminal:
            terminal.on_progress(progress)
            terminal.on_progress(progress)
        return capsys.readouterr().err.splitlines()[1:]

    assert not offers(job)
    monkeypatch.setattr(jobs, "LONG_SEARCH_SECONDS", 0)
    assert offers(job) == [
        "Best so far: Open North at level 2. It assigns 5,000 markets to 1 site.",
        "This design's expected profit is 1,000 EUR. Another may be up to 10% better. "
        "The search has no time limit, and a proof may take much longer.",
        "Press Ctrl-C to stop and keep the best design so far.",
    ]
    assert "not yet known how much better" in offers(job, replace(progress, bound=None))[1]
    assert "up to 4,000 EUR better" in offers(job, replace(progress, bound=5000.0))[1]
    assert not offers(job, replace(progress, bound=1000.0))
    assert not offers(job, replace(progress, design=Design()))
    assert not offers(replace(job, settings=SolveSettings(time_limit=600)))
    assert not any(offers(replace(job, kind=each.KIND)) for each in (evaluate, frontier))


def test_output_has_no_nan_and_no_control_characters(capsys):
    print_json({"a": [nan, (inf, 1.5)]})
    assert json.loads(capsys.readouterr().out) == {"a": [None, [None, 1.5]]}
    print_lines(["Open \x1b[2JNorth"])
    assert capsys.readouterr().out == "Open  [2JNorth\n"


def test_redirected_output_is_utf8_whatever_the_code_page(tmp_path, monkeypatch):
    save(Project(build("ebike").with_cell("sources", 0, "site", "Łódź")), tmp_path)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(file := io.BytesIO(), "cp1252"))
    main.main(["check", str(tmp_path)])
    assert "Łódź" in file.getvalue().decode()
