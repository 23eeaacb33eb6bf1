"""The commands `discover` and `demo`."""

from __future__ import annotations

from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import chronomotif
from chronomotif._cli.flags import Format, FormatFlag, own_flags, reading_flags, with_options
from chronomotif._cli.output import print_json, print_rows, say
from chronomotif._cli.terminal import tell
from chronomotif._discover.options import DiscoverOptions
from chronomotif._files import require_page
from chronomotif._options import as_flags
from chronomotif._table_text import wrapped_text
from chronomotif_loaders._options import ReadOptions

if TYPE_CHECKING:
    from chronomotif._api.discovery import Discovery
    from chronomotif._overview.overview import Overview
    from chronomotif._store.connection.runner import Connection

_FILES = "Reading files"


@with_options(own=own_flags(DiscoverOptions), reading=reading_flags())
def discover(
    graph: Annotated[
        str | None, typer.Argument(metavar="[GRAPH|FILE]", help="A stored graph's name, or a file of edges.")
    ] = None,
    *,
    own: dict[str, Any],
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write a page with a picture of each fact and finding."),
    ] = None,
    no_write: Annotated[bool, typer.Option("--no-write", help="Print, and store nothing.")] = False,
    edges: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="More files of edges.", rich_help_panel=_FILES)
    ] = None,
    vertices: Annotated[
        str | None, typer.Option(metavar="FILE", help="A table of vertex labels.", rich_help_panel=_FILES)
    ] = None,
    series: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A table of the vertices' series.", rich_help_panel=_FILES),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(metavar="GRAPH", help="The name to store the files under.", rich_help_panel=_FILES),
    ] = None,
    reading: dict[str, Any],
    format: FormatFlag = Format.table,
) -> None:
    """Say what is true of a graph: its plain facts, and then the few patterns that those do not explain.

    The overview comes within seconds: size, rhythms, mixing, groups and bursts. Then every miner that suits
    the data runs, with no thresholds to choose, and is tested against shuffled copies. Each finding is a
    sentence, with the command that repeats it. A file is stored as a graph, and the overview and the findings
    as runs.

    Unlike load, it takes what a file's columns imply: a direction from names such as payer and payee, a label
    from a column such as type, and a vertex attribute from two columns that describe the ends.

    Examples
    --------
    chronomotif discover calls.csv --directed --report findings.html
    chronomotif discover partners.csv --series gdp.csv
    """
    from chronomotif._api import discovering
    from chronomotif._api.compiling import compiling_ahead
    from chronomotif._api.inputs import Tables

    options = DiscoverOptions(**own)
    if report is not None:
        require_page(report)
    files = [*filter(None, [graph]), *(edges or ())]
    source = graph if not edges else files if len(files) > 1 else Path(files[0])
    with ExitStack() as opened:

        def on_overview(overview: Overview) -> None:
            _print_overview(overview, format)
            opened.enter_context(compiling_ahead())

        @cache
        def connect() -> Connection:
            return opened.enter_context(chronomotif.connect())._connection

        tables = Tables(source, vertices, series)
        request = discovering.DiscoverRequest(
            tables, ReadOptions(**reading), options, name, write=not no_write, on_overview=on_overview
        )
        found = discovering.discover(connect, request)
        _print_findings(found, format)
        if report is not None:
            tell(f"Wrote {found.report(report)}.")
        elif format is Format.table:
            say()
            say(wrapped_text(_next_steps(found)))


def _print_overview(overview: Overview, format: Format) -> None:
    """Print it at once, as the searches take far longer. JSON has it with the rest."""
    from chronomotif._api.discovery_text import overview_text

    if format is Format.table:
        print(overview_text(overview), end="\n\n", flush=True)
    elif format is Format.csv:
        tell(overview_text(overview))


def _print_findings(found: Discovery, format: Format) -> None:
    from chronomotif._api.discovery_text import findings_text

    if format is Format.json:
        print_json(found.to_dict())
    elif format is Format.csv:
        rows = [[each.pattern.id, each.miner, each.text, each.p_adjusted, each.command] for each in found]
        print_rows(["pattern", "miner", "text", "p_adjusted", "command"], rows, format)
        tell(found._outcome.headline)
    else:
        print(findings_text(found._outcome, commands=True), flush=True)


def _next_steps(found: Discovery) -> str:
    sentences = []
    if found._overview_run is not None:
        if len(found):
            sentences.append(f"`chronomotif show {found[0].pattern.id}` explains the first finding.")
        sentences.append(f"`chronomotif patterns {found._overview_run}` lists the overview in full.")
    return " ".join([*sentences, "--report findings.html draws it all."])


def demo() -> None:
    """Discover what is true of a real log of messages, and see what to try next.

    The log is CollegeMsg, which comes with chronomotif. It is stored as the graphs demo-days and demo-weeks.
    """
    from chronomotif._api import discovering
    from chronomotif._api.compiling import compiling_ahead
    from chronomotif._api.demo import DISCOVER, INTRODUCTION, load_demo
    from chronomotif._api.inputs import Tables
    from chronomotif._mining.contract import DEMO_DAYS

    with compiling_ahead(), chronomotif.connect() as db:
        say(INTRODUCTION)
        load_demo(db)
        say(f"\n$ {as_flags(['chronomotif', 'discover', DEMO_DAYS], DISCOVER)}\n")
        request = discovering.DiscoverRequest(
            Tables(DEMO_DAYS, None, None),
            ReadOptions(),
            DiscoverOptions(**DISCOVER),
            on_overview=partial(_print_overview, format=Format.table),
        )
        found = discovering.discover(lambda: db._connection, request)
        _print_findings(found, Format.table)
        _suggest(found[0].pattern.id if len(found) else "last/1")


def _suggest(pattern: str) -> None:
    from chronomotif._api.demo import command_of, demo_steps

    suggestions = {
        f"chronomotif show {pattern}": "explains the first finding, and lists where it occurs",
        f"chronomotif browser {pattern}": "shows it in Neo4j Browser",
        "chronomotif examples": "lists more real data",
        "chronomotif discover FILE": "does all this for a file of yours",
    }
    say("\nEach miner also answers a question of its own:")
    for step in demo_steps():
        say(f"  {step.question}\n    $ {command_of(step)}")
    say("\nTry next:")
    width = max(map(len, suggestions))
    for command, purpose in suggestions.items():
        say(f"  {command:<{width}}  {purpose}")
