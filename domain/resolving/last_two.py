"""A cache for results that are large."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

Key = TypeVar("Key")
Result = TypeVar("Result")


def keeping_last_two(function: Callable[[Key], Result]) -> Callable[[Key], Result]:
    """Unlike `lru_cache`, it drops the older result before a third is made."""
    kept: dict[Key, Result] = {}  # the latest comes last
    lock = threading.Lock()

    def make_room() -> None:
        for key in list(kept)[:-1]:
            del kept[key]

    @wraps(function)
    def cached(key: Key) -> Result:
        with lock:
            if (known := kept.pop(key, None)) is not None:
                kept[key] = known
                return known
            make_room()
        result = function(key)
        with lock:
            make_room()  # another thread may have added one
            kept[key] = result
        return result

    return cached
