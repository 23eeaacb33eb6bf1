"""What `discover` found, as text for both the terminal and `print(result)`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from chronomotif._spelling import for_caller
from chronomotif._table_text import wrapped_text
from chronomotif._text import printable

if TYPE_CHECKING:
    from chronomotif._discover.outcome import Outcome
    from chronomotif._overview.overview import Overview


def overview_text(overview: Overview) -> str:
    return "\n".join(["Overview", *(wrapped_text(line, "  - ") for line in overview.lines)])


def findings_text(outcome: Outcome, *, commands: bool) -> str:
    """Return the findings as a numbered list, and then what was searched."""
    blocks = [wrapped_text(outcome.headline)]
    for number, finding in enumerate(outcome.findings, 1):
        lines = [wrapped_text(finding.text, f"{number:>2}. "), wrapped_text(finding.facts, "    ")]
        if commands:
            lines.append(f"    $ {printable(finding.command)}")
        blocks.append("\n".join(lines))
    blocks += [wrapped_text(for_caller(text)) for text in (outcome.searched_text, outcome.narrowed) if text]
    return "\n\n".join(blocks)
