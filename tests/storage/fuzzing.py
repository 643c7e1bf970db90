"""Damage good files at random, and read them: each must load or be refused, and quickly.

For a long run: python -m tests.storage.fuzzing SECONDS [FIRST_SEED]
"""

import io
import random
import re
import shutil
import sqlite3
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from contextlib import closing, suppress
from itertools import count, zip_longest
from pathlib import Path

from domain.checks import check
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.data.tables import TABLES
from domain.examples import build
from storage.api import Choices, NumberFormat, Survey, cell_text, interpret, load, read_pasted, save
from storage.cells import clipboard
from storage.cells.raw_sheet import RawSheet
from storage.cells.vocabulary import TABLE_WORDS
from storage.project.schema import SCHEMA
from tests.storage.helpers import full_project
from tests.storage.other_workbooks import ods, xls, xlsb, zipped

WORDS = [
    *["", " ", ",", ";", "\t", '"', "\n", "\r", "\0", "\ufeff", "sep=;\n", "sep= \n", "'", "="],
    *["-1", "0", "1,234", "1.234", "(5)", "5%", "1e999", "NaN", "inf", "9" * 30, "1e-320", "#N/A"],
    *["2027", "2028.0", "2027-01-01", "Total", "quantity 2027", "MAR1", "é", "²", "東", "(%)"],
    *["null", "[]", "{}", '{"a":1}', "[[1]]", "true", "A1", "XFD1048576", "A0", "A1:ZZ99999"],
    *["s", "e", "b", "d", "str", "inlineStr", "4294967295", "2000000000", "../x", "14"],
    *["(k€)", "EUR/t", "20k", "=2*3", "50° N", "FY27", "Low", "High 2027", "North", "Paris", "SKU"],
    *["Customer", "Price", "Fixed cost", "per 0", "'000", "Summe", "Note: a", "x", "All periods"],
    *(name for table in TABLES.values() for name in table.column_names),
]
MARKUP = ["<f>1</f>", "<v></v>", "<c><v>1</v></c>", "<row>", "</c>", '<mergeCell ref="A1:B9"/>']


def mangled(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice((1, 1, 2, 8))):
        at, span = chance.randrange(len(content) + 1), chance.choice((0, 1, 1, 4, 30))
        content[at : at + span] = chance.choice(
            (chance.randbytes(span), chance.choice(WORDS).encode(), b"", content[at : at + 40] * 2)
        )
    return bytes(content)


def with_other_words(content, pattern, chance, words=WORDS):
    for _ in range(chance.choice((1, 2, 5))):
        if spans := [match.span() for match in re.finditer(pattern, content)]:
            start, end = chance.choice(spans)
            content = content[:start] + chance.choice(words).encode() + content[end:]
    return content


def harm_folder(path, chance):
    for file in chance.sample(sorted(path.iterdir()), chance.choice((1, 1, 3))):
        content = with_other_words(file.read_bytes(), rb"[^,\r\n]*", chance)
        if chance.random() < 0.3:
            text = content.decode().replace(",", chance.choice(",;\t"))
            content = text.encode(chance.choice(("utf-16", "cp1252", "utf-16-be")), "replace")
        file.write_bytes(mangled(content, chance) if chance.random() < 0.4 else content)


def harm_workbook(path, chance):
    if chance.random() < 0.1:
        path.write_bytes(mangled(path.read_bytes(), chance))
        return
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        names = [name for name in old.namelist() if not re.search("comments|drawing|theme", name)]
        shared = [name for name in names if "worksheets/" not in name and name.startswith("xl")]
        victim = chance.choice(chance.choice((shared, [n for n in names if "s/sheet" in n])))
        for name in names:
            content = old.read(name)
            if name == victim:
                content = chance.choice(
                    (
                        mangled(content, chance),
                        with_other_words(content, rb'(?<==")[^"]*', chance),
                        with_other_words(content, rb"(?<=<[vt]>)[^<]*", chance),
                        with_other_words(content, rb"<v>[^<]*</v>|<c .*?</c>", chance, MARKUP),
                    )
                )
            new.writestr(name, content)


def harm_project(path, chance):
    if chance.random() < 0.5:
        content = bytearray(path.read_bytes())
        filled = [at for at in chance.sample(range(len(content)), 300) if content[at]]
        for at in filled[: chance.choice((1, 1, 5))]:
            content[at] = chance.randrange(256)
        path.write_bytes(content)
        return
    table = chance.choice([*SCHEMA, *["runs", "variant_changes"] * 10])
    column = chance.choice(list(SCHEMA[table]))
    with closing(sqlite3.connect(path)) as db, suppress(sqlite3.Error), db:
        [old] = db.execute(f"select [{column}] from [{table}]").fetchone() or [""]
        inside = with_other_words(str(old).encode(), rb'"[^"]*"(?!:)|[\d.]+|null', chance).decode()
        value = chance.choice((None, -1, 1e308, b"x", chance.choice(WORDS), inside, inside, inside))
        db.execute(f"update [{table}] set [{column}] = ? where rowid = 1", [value])


def harm_other(path, chance):
    if not zipfile.is_zipfile(path) or chance.random() < 0.1:
        path.write_bytes(mangled(path.read_bytes(), chance))
        return
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    victim = chance.choice(sorted(parts))
    attributes = with_other_words(parts[victim], rb'(?<==")[^"]*', chance)
    zipped(path, parts | {victim: chance.choice((mangled(parts[victim], chance), attributes))})


HARMS = {
    "tables": harm_folder,
    "book.xlsx": harm_workbook,
    "plan.chainplan": harm_project,
    **dict.fromkeys(("book.xls", "book.ods", "book.xlsb", "tables.zip"), harm_other),
}


def write_samples(folder):
    for name in list(HARMS)[:3]:
        save(full_project(), folder / name)
    for write in (xls, ods, xlsb):
        write(folder, [["period", "budget"], [2027.0, 5.0], ["Été", 0.25]])
    zipped(folder / "tables.zip", {f.name: f.read_bytes() for f in (folder / "tables").iterdir()})


def attempt_layout(chance):
    """A good table whose rows and columns are moved about, and a grid of mere words."""
    chain, table = (
        build(chance.choice(("tiny", "tiny", "distributor"))),
        chance.choice(list(TABLES)),
    )
    rows = [[*TABLES[table].column_names], *([*map(cell_text, r)] for r in chain.rows(table)[:6])]
    for _ in range(chance.randint(1, 6)):
        at, row = chance.randrange(len(rows) + 1), chance.choice(rows)
        match chance.randrange(5):
            case 0:
                rows.insert(at, chance.choices([*WORDS, *[""] * 60], k=chance.randint(0, 6)))
            case 1:
                rows.insert(at, [*row])
            case 2:
                rows = [[*each] for each in zip_longest(*rows, fillvalue="")] or [[""]]
            case 3:
                rows = [each[at % 3 :] for each in rows]
            case _:
                row[at % 4 : at % 4 + 1] = [chance.choice(WORDS)]
    names = [table, *TABLE_WORDS.get(table, ())]
    others = [
        RawSheet(t, [TABLES[t].column_names, *([*map(cell_text, r)] for r in chain.rows(t))])
        for t in chance.sample(["plants", "markets", "items", "periods"], 2)
        if t != table
    ]
    into = chance.choice((chain, Chain()))
    found = interpret(Survey((RawSheet(chance.choice(names), rows), *others)), Choices(into=into))
    assert all(problem.describe(found.row_numbers) for problem in found.problems)
    check(found.apply(into))
    if block := clipboard.from_text(clipboard.to_text(rows)):
        read_pasted(block, table, chain, NumberFormat.POINT)


def attempt(folder, seed):
    """What became of one damaged file. Anything but an InputError is let through."""
    chance = random.Random(seed)
    block = clipboard.from_text("".join(chance.choices(WORDS, k=20)))
    clipboard.parse_block(block, chance.choice(list(TABLES.values())).columns, None)
    attempt_layout(chance)
    name = list(HARMS)[seed % len(HARMS)]
    path = folder / f"harmed-{name}"
    shutil.rmtree(path, ignore_errors=True)
    (shutil.copytree if name == "tables" else shutil.copy)(folder / name, path)
    HARMS[name](path, chance)
    try:
        loaded = load(path)
    except InputError as error:
        assert str(error)
        return name, "refused"
    project = loaded.project
    for chain in (project.chain, *(variant.apply(project.chain) for variant in project.variants)):
        assert all(problem.describe(loaded.row_numbers) for problem in check(chain))
    with suppress(InputError):  # plans are read only now
        assert all(run.to_dict() and run.is_of(run.chain) for run in project.runs)
    return name, "read"


def main(seconds, first_seed=0):
    outcomes, slowest, end = Counter(), 0.0, time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as folder:
        write_samples(Path(folder))
        for seed in count(first_seed):
            start = time.process_time()
            try:
                outcomes[attempt(Path(folder), seed)] += 1
            except Exception:
                outcomes["any", "traceback"] += 1
                print(f"seed {seed}: {traceback.format_exc(-2)}", flush=True)
            slowest = max(slowest, time.process_time() - start)
            if time.monotonic() > end:
                break
    print(f"{outcomes.total()} files, the slowest {slowest:.2f} s: {sorted(outcomes.items())}")
    return bool(outcomes["any", "traceback"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
