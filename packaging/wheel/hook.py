"""Hatchling's build hook: lays out the package `chainplan` for a wheel or an editable install."""

import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
_MAIN = b"from chainplan import run\n\nif __name__ == '__main__':\n    raise SystemExit(run())\n"


class PackageLayout(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        namespace = runpy.run_path(str(HERE / "namespace.py"))
        public_api = namespace["qualified"]((HERE / "public_api.py").read_bytes())
        files = {"__main__.py": _MAIN, "py.typed": b""}
        if version == "editable":
            start = f"from chainplan._namespace import follow\n\nfollow({str(ROOT)!r}, globals())\n"
            files["__init__.py"] = start.encode()
            files["_namespace.py"] = (HERE / "namespace.py").read_bytes()
        else:
            files["__init__.py"] = public_api
            for top in namespace["SOURCE"]:
                for path in (*ROOT.glob(f"{top}.py"), *ROOT.glob(f"{top}/**/*.py")):
                    name = path.relative_to(ROOT).as_posix()
                    files[name] = namespace["qualified"](path.read_bytes())
        self._staging = tempfile.TemporaryDirectory()
        for name, content in files.items():
            (staged := Path(self._staging.name, name)).parent.mkdir(parents=True, exist_ok=True)
            staged.write_bytes(content)
            build_data["force_include"][str(staged)] = name

    def finalize(self, *_: Any) -> None:
        self._staging.cleanup()
