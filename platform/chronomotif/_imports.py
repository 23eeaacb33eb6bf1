"""Sparing a short command the libraries that its dependencies import only in case they are wanted."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

_runs_alone = False


def run_alone() -> None:
    """Say that no user's code shares this process."""
    global _runs_alone
    _runs_alone = True


@contextmanager
def without(*modules: str) -> Iterator[None]:
    """What is imported in the block finds these missing. They stay within reach in a user's own program."""
    hidden = [name for name in modules if _runs_alone and name not in sys.modules]
    sys.modules.update(cast(Any, dict.fromkeys(hidden)))
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]
