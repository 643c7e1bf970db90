"""Gathers the licences of everything that the stand-alone application bundles."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

HERE = Path(__file__).resolve().parent
_LICENCE_FILE = re.compile("licen[sc]e|copying|notice", re.IGNORECASE)


def collect_licences(target: Path, sources: Iterable[str]) -> None:
    """`sources` are the files that went into the build, where they lie on this computer."""
    bundled = {Path(source).resolve() for source in sources}
    shutil.copytree(HERE / "licences", target, dirs_exist_ok=True)
    shutil.copy(HERE.parent / "LICENSE", target / "ChainPlan.txt")
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (python := Path(folder) / "LICENSE.txt").exists():
            shutil.copy(python, target / "Python.txt")
    for library in metadata.distributions():
        if any(Path(file.locate()).resolve() in bundled for file in library.files or ()):
            text = "\n\n".join(_paragraphs(library))
            (target / f"{library.name}-{library.version}.txt").write_text(text, "utf-8")
    if shutil.which("dpkg"):
        _copy_debian_notices(target / "system", bundled)


def _paragraphs(library: metadata.Distribution) -> Iterator[str]:
    fields = dict(library.metadata.items())  # type: ignore[attr-defined]
    yield f"{library.name} {library.version}"
    yield from filter(None, map(fields.get, ("License-Expression", "License")))
    for file in library.files or ():
        if _LICENCE_FILE.search(str(file)) and file.suffix not in (".py", ".pyc"):
            yield f"--- {file}\n\n{file.read_binary().decode(errors='replace')}"
        elif file.name.endswith((".cdx.json", ".cyclonedx.json")):
            yield "\n".join([f"--- Parts listed in {file}", *_parts(file.read_binary())])


def _parts(bill_of_materials: bytes) -> Iterator[str]:
    """What was compiled into a library, such as Rust crates, from its CycloneDX list."""
    for part in json.loads(bill_of_materials).get("components", ()):
        terms = (each.get("license", each) for each in part.get("licenses", ()))
        if names := ", ".join(t.get("expression") or t.get("id") or t["name"] for t in terms):
            credit = f", by {part['author']}" if "author" in part else ""
            yield f"{part['name']} {part.get('version', '')}: {names}{credit}"


def _copy_debian_notices(target: Path, bundled: set[Path]) -> None:
    """PyInstaller also copies the system libraries that Python and Qt link to."""
    patterns = [f"*/{path.name}" for path in bundled if path.match("lib*.so*")]
    owners = subprocess.run(["dpkg", "--search", *patterns], capture_output=True, text=True)
    shutil.copytree("/usr/share/common-licenses", target / "common-licenses", dirs_exist_ok=True)
    for package in {line.split(":")[0] for line in owners.stdout.splitlines()}:
        if (notice := Path("/usr/share/doc") / package / "copyright").exists():
            shutil.copy(notice, target / f"{package}.txt")
