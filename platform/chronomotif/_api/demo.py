"""The demo: the CollegeMsg log as two graphs, and what to ask of them."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from chronomotif._api.graph import read
from chronomotif._derive.options import Labels, Transform
from chronomotif._discover.options import DiscoverKeywords
from chronomotif._errors import InputError
from chronomotif._examples.shipped import MESSAGE_TIME_FORMAT, college_messages
from chronomotif._feedback import without_notes
from chronomotif._miners.registry import MINERS
from chronomotif._mining.contract import DEMO_DAYS, DEMO_WEEKS, DemoStep
from chronomotif._options import as_flags, changed_options
from chronomotif._store.graphs.metadata import find_graph
from chronomotif._store.graphs.storing import store_graph

if TYPE_CHECKING:
    from chronomotif._api.database import Database

INTRODUCTION = f"""\
CollegeMsg: 59,835 messages among 1,899 students in 2004 (Panzarasa, Opsahl and Carley, 2009).
The graph {DEMO_DAYS} has who wrote to whom each day. In {DEMO_WEEKS}, each student has a series of
messages per week, and each pair a label per week: few messages (1 to 4) or many."""

DISCOVER: DiscoverKeywords = {"effort": "quick", "top": 3}

_ORIGIN = {"demo": "CollegeMsg"}


def command_of(step: DemoStep) -> str:
    given = changed_options(step.options) | {"from": step.start, "to": step.end}
    return as_flags(["chronomotif", "mine", step.options._name, step.graph], given)


def load_demo(db: Database) -> None:
    """Store the demo's graphs. Only graphs that an earlier demo stored are replaced."""
    for name in (DEMO_WEEKS, DEMO_DAYS):
        if (metadata := find_graph(db._connection, name)) and metadata.origin != _ORIGIN:
            raise InputError(
                f"The demo needs the name {name!r}, and a graph of yours has it. Drop or reload that one."
            )
    log = college_messages()
    read_log = partial(
        read, log, source="Source", target="Target", time="Timestamp", time_format=MESSAGE_TIME_FORMAT
    )
    # The introduction says what the notes would.
    with without_notes():
        weeks = read_log(step="1w").derive(Transform(series="weight"))
        weeks = weeks.derive(Labels(of="counts", cuts=(5,), names=("few", "many")))
        days = read_log(step="1d", directed=True)
    for name, graph in ((DEMO_WEEKS, weeks), (DEMO_DAYS, days)):
        store_graph(db._connection, name, graph._graph, _ORIGIN, replace=True)


def demo_steps() -> list[DemoStep]:
    """Return a question for each miner, with the run that answers it."""
    return [miner.demo for miner in MINERS.values() if miner.demo is not None]
