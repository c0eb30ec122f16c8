"""Work on several long columns at once. Arrow and NumPy let go of the interpreter, so threads do."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")
_FEWEST_ROWS = 20_000  # below this, starting threads costs more than it saves


def at_once(rows: int, *jobs: Callable[[], Any]) -> list[Any]:
    """The results of independent jobs on a table of so many rows, in order."""
    if rows < _FEWEST_ROWS:
        return [job() for job in jobs]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        return list(pool.map(lambda job: job(), jobs))


class once(Generic[_Value]):
    """Like `functools.cached_property`, which in Python 3.11 lets only one instance compute at a time."""

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute = compute

    def __get__(self, instance: Any, owner: type | None = None) -> _Value:
        return instance.__dict__.setdefault(self._compute.__name__, self._compute(instance))
