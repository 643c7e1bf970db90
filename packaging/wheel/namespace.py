"""Moves the checkout's top-level packages into `chainplan`, so they cannot clash with others.

A wheel gets the source with its imports rewritten. An editable install gets this file, which
rewrites each module of the checkout as it is imported.
"""

import re
import sys
from importlib.machinery import FileFinder, SourceFileLoader
from pathlib import Path
from typing import Any

SOURCE = ("api", "cli", "domain", "gui", "main", "reporting", "solver", "storage")
_IMPORT = re.compile(rf"^( *from )(?=({'|'.join(SOURCE)})(\.[\w.]+)? import )".encode(), re.M)


def qualified(source: bytes) -> bytes:
    """Prefix our imports with `chainplan.`. A test ensures that they are all `from … import`."""
    return _IMPORT.sub(rb"\1chainplan.", source)


class _Loader(SourceFileLoader):
    def source_to_code(self, data: Any, *others: Any, **options: Any) -> Any:  # type: ignore[override]
        return super().source_to_code(qualified(data), *others, **options)

    def get_data(self, path: str) -> bytes:
        return super().get_data(_own_cache(path))

    def set_data(self, path: str, data: Any, **options: Any) -> None:
        super().set_data(_own_cache(path), data, **options)


def _own_cache(path: str) -> str:
    """Use separate bytecode files, since `python main.py` compiles the same source unchanged."""
    return re.sub(r"\.pyc$", ".chainplan.pyc", path)


class _Finder:
    def find_spec(self, name: str, folders: Any, target: object = None) -> Any:
        package, top, *_ = *name.split("."), ""
        if package == "chainplan" and top in SOURCE:
            return FileFinder(folders[-1], (_Loader, [".py"])).find_spec(name)
        return None


def follow(checkout: str, package: dict[str, Any]) -> None:
    """Make the package, whose globals are `package`, load its modules from the checkout."""
    package["__path__"].append(checkout)
    sys.meta_path.insert(0, _Finder())
    source = Path(checkout, "packaging", "wheel", "public_api.py")
    exec(compile(qualified(source.read_bytes()), source, "exec"), package)
