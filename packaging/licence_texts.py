"""Gathers the licences of everything that the stand-alone application bundles."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

HERE = Path(__file__).resolve().parent
_LICENCE_FILE = re.compile("licen[sc]e|copying|notice", re.IGNORECASE)


def collect_licences(target: Path, bundled: Path) -> None:
    shutil.copytree(HERE / "licences", target, dirs_exist_ok=True)
    shutil.copy(HERE.parent / "LICENSE", target / "ChainPlan.txt")
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (python := Path(folder) / "LICENSE.txt").exists():
            shutil.copy(python, target / "Python.txt")
    project = tomllib.loads((HERE.parent / "pyproject.toml").read_text(encoding="utf-8"))
    libraries = _with_their_needs(project["project"]["dependencies"])
    for library in (*libraries, metadata.distribution("pyinstaller")):
        (target / f"{library.name}-{library.version}.txt").write_text(_text(library), "utf-8")
    if shutil.which("dpkg"):
        _copy_debian_notices(target / "system", bundled)


def _with_their_needs(requirements: list[str]) -> list[metadata.Distribution]:
    found: dict[str, metadata.Distribution] = {}
    waiting = list(requirements)
    while waiting:
        wanted = Requirement(waiting.pop())
        if wanted.marker is None or wanted.marker.evaluate({"extra": ""}):
            library = metadata.distribution(wanted.name)
            if found.setdefault(library.name, library) is library:
                waiting += library.requires or []
    return list(found.values())


def _text(library: metadata.Distribution) -> str:
    fields = dict(library.metadata.items())  # type: ignore[attr-defined]
    parts = [f"{library.name} {library.version}"]
    parts += filter(None, map(fields.get, ("License-Expression", "License")))
    for file in library.files or ():
        if _LICENCE_FILE.search(str(file)) and file.suffix not in (".py", ".pyc"):
            parts += [f"--- {file}", file.read_binary().decode(errors="replace")]
    return "\n\n".join(parts)


def _copy_debian_notices(target: Path, bundled: Path) -> None:
    """PyInstaller also copies the system libraries that Python and Qt link to."""
    patterns = [f"*/{library.name}" for library in bundled.glob("lib*.so*")]
    owners = subprocess.run(["dpkg", "--search", *patterns], capture_output=True, text=True)
    target.mkdir(exist_ok=True)
    for package in {line.split(":")[0] for line in owners.stdout.splitlines()}:
        if (notice := Path("/usr/share/doc") / package / "copyright").exists():
            shutil.copy(notice, target / f"{package}.txt")
