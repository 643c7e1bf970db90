"""The manual names everything that the product offers, and its commands work."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import main
from cli.app import COMMANDS, build_parser
from domain.data.tables import SETTINGS, TABLES

ROOT = Path(main.__file__).parent
DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = {page.name: page for page in (ROOT / "README.md", *DOCS)}
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in DOCS)


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def commands_in(name, *languages):
    """Each command's arguments, and the file that its output is sent to."""
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text_of(name), re.M | re.S):
        for line in block.replace("\\\n", " ").splitlines() if language in languages else ():
            if line.startswith("chainplan "):
                words = shlex.split(line, comments=True)[1:]
                yield (words[:-2], words[-1]) if ">" in words else (words, None)


def parsers():
    (commands,) = build_parser()._subparsers._group_actions
    return commands.choices


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_flag_is_in_the_manual(command):
    assert re.search(f"`(chainplan )?{command}[ `]", text_of("commands.md"))
    named = set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", MANUAL)) | {"--help"}
    flags = (action.option_strings for action in parsers()[command]._actions)
    assert [spellings for spellings in flags if spellings and not named & set(spellings)] == []


def test_every_column_is_on_the_page_of_tables_and_it_is_up_to_date():
    page = text_of("tables.md")
    columns = [column for table in TABLES.values() for column in table.column_names]
    assert [name for name in (*columns, *SETTINGS) if f"`{name}`" not in page] == []
    made = runpy.run_path(str(ROOT / "packaging" / "tables_page.py"))["page"]()
    assert page == made, "run python packaging/tables_page.py"


def test_the_readme_lists_every_page():
    assert [page.name for page in DOCS if f"(docs/{page.name})" not in text_of("README.md")] == []


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", text_of(name)):
        path = PAGES[name].parent / (target or name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("name", PAGES)
def test_the_source_files_that_a_page_names_exist(name):
    named = re.findall(
        r"`((?:api|cli|domain|gui|packaging|reporting|solver|storage|tests)/[\w/.]*)`",
        text_of(name),
    )
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_architecture_page_names_every_folder_of_the_source():
    tops = ("api", "cli", "domain", "gui", "reporting", "solver", "storage")
    folders = [path.parent for top in tops for path in (ROOT / top).rglob("__init__.py")]
    rows = re.findall(r"^\| \**`([\w/]+)/`", text_of("architecture.md"), re.M)
    assert {folder.relative_to(ROOT).as_posix() for folder in folders} - set(rows) == set()


def test_commands_that_cannot_run_here_at_least_parse():
    commands = [words for name in PAGES for words, _ in commands_in(name, "text", "")]
    for words in commands:
        if words and words[0] in COMMANDS:
            assert build_parser().parse_args(words).handler


def _pages_with_commands():
    for name in PAGES:
        if commands := list(commands_in(name, "sh")):
            is_long = any(word in str(commands) for word in ("ebike", "bench"))
            yield pytest.param(name, marks=[pytest.mark.slow] * is_long)


@pytest.mark.parametrize("name", list(_pages_with_commands()))
@pytest.mark.slow
def test_the_commands_on_a_page_run_in_order(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for words, output in commands_in(name, "sh"):
        status = main.main(words)
        printed = capsys.readouterr()
        assert status == 0, f"chainplan {shlex.join(words)}\n{printed.err}"
        if output:
            Path(output).write_text(printed.out, encoding="utf-8")
