"""The overview and the findings of `discover` as a page, and in a notebook."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path
from typing import Any

from markupsafe import Markup

import chronomotif
from chronomotif._discover.outcome import Outcome
from chronomotif._files import FilePath, replacing, require_page
from chronomotif._overview.overview import Overview
from chronomotif._report.markup import Entry, render
from chronomotif._report.overview import draw_patterns

GROUPS_SHOWN = 6
"""A page folds the other groups away, so that the findings stay within reach."""


def write_discovery(overview: Overview, outcome: Outcome, file: FilePath) -> Path:
    require_page(file)
    style = (files("chronomotif._report") / "templates" / "report.css").read_text(encoding="utf-8")
    values = _values(overview, outcome)
    page = render("discovery.html", **values, style=Markup(style), version=chronomotif.__version__)
    with replacing(file) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace", newline="\n")
    return Path(file)


def discovery_html(overview: Overview, outcome: Outcome) -> str:
    return render("notebook_discovery.html", **_values(overview, outcome))


def _values(overview: Overview, outcome: Outcome) -> dict[str, Any]:
    findings = [
        (each, Entry(each.view, each.pattern), draw_patterns(each.view, [each.pattern])[0])
        for each in outcome.findings
    ]
    # There may be dozens of groups, so they are laid out apart from the few other facts.
    return {
        "overview": overview,
        "facts": [entry for entry in overview.entries if entry.kind != "group"],
        "groups": [entry for entry in overview.entries if entry.kind == "group"],
        "groups_shown": GROUPS_SHOWN,
        "outcome": outcome,
        "findings": findings,
    }
