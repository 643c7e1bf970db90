"""Keeps the solve settings between launches.

The attitude to risk changes the answer, so it is kept for each project file, and a new project
starts without it. The rest is kept for this computer.
"""

import json
from dataclasses import asdict, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings

from domain.results.run import ENGINES, METHODS, SolveSettings

# A proof can take hours on a real study, so the window stops and says how good the design is.
USUAL = SolveSettings(time_limit=60.0)
_SEARCH_KEY = "solve/search"
_RISK = ("cvar_weight", "cvar_level")


def remember(settings: SolveSettings, project: Path | None) -> None:
    search = asdict(settings)
    risk = {name: search.pop(name) for name in _RISK}
    QSettings().setValue(_SEARCH_KEY, json.dumps(search))
    if project and risk == {name: getattr(SolveSettings(), name) for name in _RISK}:
        QSettings().remove(_risk_key(project))
    elif project:
        QSettings().setValue(_risk_key(project), json.dumps(risk))


def recall(project: Path | None) -> SolveSettings:
    """Returns the defaults if the stored settings are damaged or come from another release."""
    try:
        risk = _stored(_risk_key(project)) if project else {}
        settings = replace(USUAL, **_stored(_SEARCH_KEY), **risk)
    except (TypeError, ValueError):
        return USUAL
    is_known = settings.method in METHODS and settings.engine in ENGINES
    return settings if is_known else USUAL


def _stored(key: str) -> Any:
    return json.loads(str(QSettings().value(key, "{}")))


def _risk_key(project: Path) -> str:
    """The path is hashed, because a slash in a key would start a group."""
    return f"solve/risk/{sha256(bytes(project)).hexdigest()[:24]}"
