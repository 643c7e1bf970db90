"""Builds the wheel into dist/, installs it in a new environment, and tries it there."""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

from smoke import try_out

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        build = [sys.executable, "-m", "build", "--wheel", "--outdir", temporary, str(ROOT)]
        subprocess.run(build, check=True)
        (wheel,) = folder.glob("*.whl")
        with zipfile.ZipFile(wheel) as archive:
            tops = {name.split("/")[0] for name in archive.namelist()}
        if {top for top in tops if not top.endswith(".dist-info")} != {"chainplan"}:
            sys.exit(f"The wheel must install only chainplan, not {sorted(tops)}.")

        venv.create(folder / "environment", with_pip=True, symlinks=os.name != "nt")
        scripts = folder / "environment" / ("Scripts" if os.name == "nt" else "bin")
        pip = [str(scripts / "pip"), "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, str(wheel)], check=True)
        try_out(scripts / "chainplan")
        subprocess.run([*pip, "pytest", "pandas"], check=True)
        _test_library(scripts / "python", folder)
        (ROOT / "dist").mkdir(exist_ok=True)
        print(shutil.copy(wheel, ROOT / "dist"))


def _test_library(python: Path, folder: Path) -> None:
    """Run a copy of the library's tests, so that nothing can be imported from the checkout."""
    for part in ("tests/library", "docs"):
        shutil.copytree(ROOT / part, folder / part)
    subprocess.run([python, "-m", "pytest", "-q", "tests"], cwd=folder, check=True)


if __name__ == "__main__":
    main()
