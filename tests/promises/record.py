"""Records what a release offers, for test_release.py. A record is never written again.

python tests/promises/record.py CHECKOUT_OF_THE_RELEASE NEW_FOLDER
"""

import json
import re
import runpy
import shutil
import sys
import tempfile
import types
from contextlib import chdir
from pathlib import Path

TINY = """
example --json
example tiny tiny.chainplan --json
check tiny.chainplan --json
check tiny.chainplan --summary --json
solve tiny.chainplan --json > best.json
solve tiny.chainplan --json --start best.json --method extensive --engine highs
analyze tiny.chainplan --json
evaluate tiny.chainplan --design best.json --json
frontier tiny.chainplan --json
alternatives tiny.chainplan --json
sweep tiny.chainplan --vary demand --values=-20%,+50% --json
runs tiny.chainplan --json
scenarios tiny.chainplan --grid 2x2 -o grid.chainplan --json
scenarios tiny.chainplan --test-design best.json --sample 10 --json
convert tiny.chainplan tables
solve tables --json --method bfc-paper --cvar-weight 0.5 --cvar-level 0.8
"""
REFUSALS = """
example tiny tiny.chainplan
example tiny tiny.chainplan
example tiny tiny.chainplan --force
solve missing.chainplan --json
solve tiny.chainplan --gap many
solve tiny.chainplan --variant Missing
evaluate tiny.chainplan --today
sweep tiny.chainplan --vary nothing --values 1
diagram tiny.chainplan --run 9 -o network.svg
check typo.xlsx --json
solve typo.xlsx
solve impossible.xlsx --json
analyze impossible.xlsx
frontier impossible.xlsx
alternatives impossible.xlsx
sweep impossible.xlsx --vary price --values 1,2
"""
DISTRIBUTOR = """
example distributor depots.chainplan
check depots.chainplan --json
solve depots.chainplan --gap 1e-7 --json > best.json
evaluate depots.chainplan --gap 1e-7 --today --json
analyze depots.chainplan --gap 1e-7 --json
frontier depots.chainplan --gap 1e-7 --json
alternatives depots.chainplan --gap 1e-7 --json
sweep depots.chainplan --gap 1e-7 --vary max_depots --values 2,3 --json
runs depots.chainplan --json
scenarios depots.chainplan --test-design best.json --sample 10 --json
"""
BENCH = """
example tiny tiny.chainplan
bench tiny.chainplan --methods bfc --engines scip --workers 1 --yardstick --json
"""
STUDIES = """
solve studies.chainplan --json
solve studies.chainplan --variant Doubled --json
analyze studies.chainplan --json
evaluate studies.chainplan --today --json
frontier studies.chainplan --variant Doubled --json
alternatives studies.chainplan --json
sweep studies.chainplan --vary demand --values 0.5,2 --json
"""


def main(checkout, folder):
    follow(checkout)
    import observing

    def outcomes(lines):
        return [observing.outcome(line) for line in lines]

    def write(name, content):
        """A line for each entry keeps the file small and still easy to search."""
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")

    folder.mkdir(exist_ok=True)
    write("arguments", observing.arguments())
    write("signatures", observing.signatures())
    python = "\n".join(blocks(checkout / "docs" / "python.md", "python"))
    (folder / "manual-python.txt").write_text(python, encoding="utf-8")
    with tempfile.TemporaryDirectory() as empty, chdir(empty):
        write("library", observing.library_results())

    write_inputs(folder / "inputs")
    with chdir(folder / "inputs"):
        outcomes(commands(STUDIES))
        write("studies", contents_of("studies.chainplan"))
    scripts = {
        "tiny": commands(TINY),
        "refusals": commands(REFUSALS),
        "distributor": commands(DISTRIBUTOR),
        "bench": commands(BENCH),
        "stored studies": commands(f"runs studies.chainplan --json{STUDIES}"),
    }
    for page in (checkout / "README.md", *sorted(checkout.glob("docs/*.md"))):
        lines = "".join(blocks(page, "sh")).splitlines()
        scripts[page.name] = [line for line in lines if line.startswith("chainplan ")]
    recorded = {}
    for name, lines in scripts.items():
        with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
            shutil.copytree(folder / "inputs", scratch, dirs_exist_ok=True)
            if lines:
                recorded[name] = shortened(outcomes(lines))
    write("scripts", recorded)


def follow(checkout):
    """Makes both `import main` and `import chainplan` come from the checkout."""
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(checkout))
    package = sys.modules["chainplan"] = types.ModuleType("chainplan")
    package.__path__ = []
    namespace = runpy.run_path(str(checkout / "packaging" / "wheel" / "namespace.py"))
    namespace["follow"](str(checkout), vars(package))


def commands(text):
    return [f"chainplan {line}" for line in text.strip().splitlines()]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def write_inputs(folder):
    import chainplan

    def save(name, table, cells, **options):
        tables = chainplan.example("tiny").tables()
        tables["plants"][1]["current_level"] = 1
        tables[table][0].update(cells)
        chainplan.save(chainplan.Chain.from_tables(tables), folder / name, **options)

    folder.mkdir()
    save("studies.chainplan", "demand", {})
    save("studies.chainplan", "demand", {"quantity": 200}, force=True, variant="Doubled")
    save("typo.xlsx", "sources", {"site": "Nroth"})
    save("impossible.xlsx", "demand", {"quantity": 9000, "min_quantity": 9000})


def contents_of(path):
    from storage.api import load
    from tests.storage.project.test_released_formats import everything_in

    return everything_in(load(Path(path)).project)


def shortened(value, depth=0):
    """A run within a list of runs keeps only the first of its scenarios and periods."""
    if isinstance(value, list):
        return [shortened(each, depth + 1) for each in value]
    if not isinstance(value, dict):
        return value
    return {
        key: [*each[:1], "..."]
        if depth > 1 and key in ("scenarios", "periods") and each
        else shortened(each, depth)
        for key, each in value.items()
    }


if __name__ == "__main__":
    main(*(Path(each).resolve() for each in sys.argv[1:]))
