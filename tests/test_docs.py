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


def passages_about(command, read=text_of):
    """The parts of the manual in which a reader looks for the flags of this command.

    They are its row in commands.md; the paragraphs there that name it, each with the table that it
    introduces; and its own page, which is one that no other command's row links to as a whole.
    """
    page = re.sub(r"^```.*?^```", "", read("commands.md"), flags=re.M | re.S)
    (table,) = re.findall(r"^\| command \| does \|\n(?:\|.*\n)+", page, re.M)
    (row,) = re.findall(rf"^\| `{command}[ `].*", table, re.M)
    yield row
    takes_a_study = "STUDY" in row.split("|")[1]
    for passage in re.split(r"\n\n(?!\|)", page.replace(table, "")):
        paragraph = passage.split("\n\n")[0]
        is_for_any_study = paragraph.startswith("Every command with a STUDY")
        is_for_all = paragraph.startswith("Every command takes")
        if f"`{command}`" in paragraph or is_for_all or (takes_a_study and is_for_any_study):
            yield passage
    for name in re.findall(r"\]\(([\w-]+\.md)\)", row):
        if f"]({name})" not in table.replace(row, ""):
            yield read(name)


def undocumented_flags(command, read=text_of):
    text = "\n".join(passages_about(command, read))
    named = {"--help", *re.findall(r"(?<![\w-])--?[a-z][\w-]*", text)}
    flags = (action.option_strings for action in parsers()[command]._actions)
    return [spellings[-1] for spellings in flags if spellings and not named & set(spellings)]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_documented_for_its_own_command(command):
    assert undocumented_flags(command) == []


@pytest.mark.parametrize(
    ("page", "flag", "command", "other"),
    [
        ("reports.md", "--dark", "report", "diagram"),
        ("commands.md", "--design", "evaluate", "report"),
    ],
)
def test_a_flag_that_is_documented_only_for_another_command_is_missed(page, flag, command, other):
    def read(name):
        return text_of(name).replace(flag, "") if name == page else text_of(name)

    assert undocumented_flags(command, read) == [flag]
    assert undocumented_flags(other, read) == []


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


@pytest.mark.parametrize("name", [name for name in PAGES if any(commands_in(name, "sh"))])
@pytest.mark.slow
def test_the_commands_on_a_page_run_in_order(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for words, output in commands_in(name, "sh"):
        status = main.main(words)
        printed = capsys.readouterr()
        assert status == 0, f"chainplan {shlex.join(words)}\n{printed.err}"
        if output:
            Path(output).write_text(printed.out, encoding="utf-8")
