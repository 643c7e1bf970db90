"""Programs written against release 1.1 keep working, and what it stored still opens whole.

record.py made the folder release-1.1 with that release. Today's product may offer more, never less.
"""

import json
import re
import shutil
from pathlib import Path

import pytest

from storage.api import load
from tests.promises import observing
from tests.storage.project.test_released_formats import assert_holds, everything_in
from tests.support import EXHAUSTIVE

RELEASE = Path(__file__).parent / "release-1.1"

# These keys must stay, but their values depend on the machine, the search or the wording.
MAY_DIFFER = {
    *("seconds", "created", "nodes", "workers", "machine", "yardstick", "peak_mb", "in_l"),
    *("message", "remedy", "text", "label", "title", "description", "explanation", "summary"),
    *("reasons", "size"),
}
# A repeated study now joins the stored run of the same design, whose settings then stand.
MAY_DIFFER_IN_RUNS = {"run", "kind", "settings", "objective", "bound", "gap"}
QUICK_SCRIPTS = ("tiny", "refusals", "stored studies")


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))


def differences(found, released, where="", may_differ=MAY_DIFFER, is_free=False):
    """What a program that read `released` would miss in `found`. New keys are no difference."""
    if is_free and (found is None or released is None):
        return
    if isinstance(released, dict) and isinstance(found, dict):
        for key, value in released.items():
            if key not in found:
                yield f"{where}/{key} is missing"
            else:
                # The best run may be a stored one, with the settings of the study that stored it.
                is_stored = where.endswith("/best") and key == "settings"
                free = is_free or is_stored or key in may_differ
                yield from differences(found[key], value, f"{where}/{key}", may_differ, free)
    elif isinstance(released, list) and isinstance(found, list):
        if released[-1:] == ["..."]:
            released = released[:-1]
            found = found[: len(released)]
        if len(found) != len(released) and not is_free:
            yield f"{where} has {len(found)} entries, not {len(released)}"
        for index, pair in enumerate(zip(found, released, strict=False)):
            yield from differences(*pair, f"{where}/{index}", may_differ, is_free)
    elif is_number(released) and is_number(found):
        error = 1e-4 if where.endswith(("/bound", "/gap")) and "settings" not in where else 1e-6
        if not is_free and found != pytest.approx(released, rel=error, abs=error):
            yield f"{where} is {found}, not {released}"
    elif type(found) is not type(released) or (found != released and not is_free):
        yield f"{where} is {found!r}, not {released!r}"


def is_number(value):
    return type(value) in (int, float)


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    shutil.copytree(RELEASE / "inputs", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("found", "count"),
    [
        ({"a": [{"b": 1, "new": 2}], "seconds": {"lp": 9}, "new": 1}, 0),
        ({"a": [{"b": 1.001}], "seconds": {"lp": 1}}, 1),
        ({"a": [{"b": True}], "seconds": {"lp": "1"}}, 2),
        ({"a": [{"c": 1}], "seconds": {}}, 2),
        ({"a": [], "seconds": 1}, 2),
        ({"a": None}, 2),
    ],
)
def test_the_comparison_allows_additions_and_nothing_else(found, count):
    assert len(list(differences(found, {"a": [{"b": 1.0}], "seconds": {"lp": 1}}))) == count


@pytest.mark.parametrize("command", recorded("arguments"))
def test_a_command_keeps_its_flags_choices_and_defaults(command):
    released, today = recorded("arguments")[command], observing.arguments()[command]
    assert released.keys() - today.keys() == set()
    for name, now in today.items():
        then = released.get(name, {"required": False})
        assert then["required"] or not now["required"], name
        if name in released:
            assert (now["values"], now["default"]) == (then["values"], then["default"]), name
            assert not now["choices"] or set(then["choices"] or ["any"]) <= set(now["choices"]), (
                name
            )


def _scripts():
    for name in recorded("scripts"):
        if name in QUICK_SCRIPTS:
            yield name
        else:  # The README's example is large, and tests/test_docs.py solves it too.
            yield pytest.param(name, marks=EXHAUSTIVE if name == "README.md" else pytest.mark.slow)


@pytest.mark.parametrize("name", list(_scripts()))
def test_a_script_gets_the_same_exit_statuses_files_keys_and_figures(name, inputs):
    faults = []
    for released in recorded("scripts")[name]:
        line = released["line"]
        found = observing.outcome(line)
        if line.startswith("chainplan runs") and released["json"] and name != "stored studies":
            faults += lost_runs(found["json"]["runs"], released["json"].pop("runs"))
        if line == "chainplan example --json":
            names = [each["name"] for each in released["json"]["examples"]]
            examples = found["json"]["examples"]
            found["json"]["examples"] = [each for each in examples if each["name"] in names]
        faults += differences(found, released, f"{line}: ")
    assert not faults, "\n".join(faults)


def lost_runs(found, released):
    """Each design must still be listed with its figures, though perhaps in fewer runs."""
    may_differ = MAY_DIFFER | MAY_DIFFER_IN_RUNS
    for run in released:
        where = f"run {run['run']}"
        yield from min((list(differences(f, run, where, may_differ)) for f in found), key=len)


def test_a_project_with_every_kind_of_study_opens_whole(inputs):
    loaded = load(Path("studies.chainplan"))
    assert not loaded.notes
    assert_holds(everything_in(loaded.project), recorded("studies"))


@pytest.mark.parametrize("name", recorded("signatures"))
def test_a_name_of_the_library_can_be_called_as_before(name):
    released, today = recorded("signatures")[name], observing.signatures()[name]
    if released is None:
        return
    positional = [each for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert [each[:2] for each in today[: len(positional)]] == [each[:2] for each in positional]
    defaults = {key: default for key, kind, default in today if not kind.startswith("VAR_")}
    for key, kind, default in released:
        if not kind.startswith("VAR_"):  # library_results() passes each of the **options
            now = defaults.pop(key)
            assert default is None or now == default, key
    assert None not in defaults.values(), "a new parameter needs a default"


@pytest.mark.slow
def test_the_library_gives_the_same_attributes_and_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    faults = list(differences(observing.library_results(), recorded("library")))
    assert not faults, "\n".join(faults)


def test_the_python_of_its_manual_prints_what_it_said(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    code = (RELEASE / "manual-python.txt").read_text(encoding="utf-8")
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"# prints: (.*)", code)
