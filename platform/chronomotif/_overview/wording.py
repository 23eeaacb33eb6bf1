"""Names and figures as the overview's sentences give them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from chronomotif._drawing.canvas import one_line
from chronomotif._mining.words import listed

MAX_NAME_LENGTH = 60


def name_text(name: str) -> str:
    """Put a key, label or value on one short line, with its control characters spelled out."""
    text = one_line(name)
    return text if len(text) <= MAX_NAME_LENGTH else text[: MAX_NAME_LENGTH - 1] + "…"


def some_of(names: Sequence[str], total: int, shown: int = 3) -> str:
    """List the first few of `total` names: 'Ada, Ben, Cy and 12 more'."""
    texts = [name_text(name) for name in names[:shown]]
    if total > len(texts):
        texts.append(f"{total - len(texts):,} more")
    return listed(texts)


def amount_text(amount: float) -> str:
    """Word a number with as many digits as a reader needs: '0.42', '3.1', '1,250'."""
    if abs(amount) >= 1e15:
        return f"{amount:.3g}"
    return f"{amount:,.0f}" if abs(amount) >= 10 else f"{amount:.2g}"


def value_text(attribute: str, value: str) -> str:
    """Word a value of an attribute. A bare number or letter would not say what it is, so it gets its name."""
    is_bare = len(value) == 1 or re.fullmatch(r"[-.0-9]+( to [-.0-9]+)?|True|False", value)
    return f"{name_text(attribute)} {name_text(value)}" if is_bare else name_text(value)
