"""ChainPlan: strategic supply chain design under uncertainty.

The wheel installs this file as `chainplan/__init__.py`, with the source beside it, so that names
such as `domain` and `solver` stay out of site-packages.
"""

import sys
from pathlib import Path


def run() -> int:
    """The `chainplan` command. Worker processes inherit the search path."""
    sys.path.insert(0, str(Path(__file__).parent))
    from main import main

    return main()
