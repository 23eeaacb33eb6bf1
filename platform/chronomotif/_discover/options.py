"""The options of `discover`. `--help` imports this module, so it imports nothing heavy."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from chronomotif._mining.options import SIGNIFICANCE
from chronomotif._options import Options, option


@dataclass(frozen=True)
class Effort:
    """How much to search. All of it is counted, not timed, so that every machine gives the same answer."""

    work: float
    """What one search of one copy may cost, in units of about a microsecond."""

    max_rows: int
    """A graph with more events and series values than this is narrowed."""

    min_shuffles: int
    """A search gets at least so many copies of each kind, and more if it needs them to reach its level."""


EFFORTS = {
    "quick": Effort(work=40_000, max_rows=100_000, min_shuffles=19),
    "normal": Effort(work=150_000, max_rows=600_000, min_shuffles=39),
    "thorough": Effort(work=1_000_000, max_rows=4_000_000, min_shuffles=299),
}


@dataclass(frozen=True, kw_only=True)
class DiscoverOptions(Options):
    effort: Literal["quick", "normal", "thorough"] = option(
        "normal", "How much to search. More effort finds larger and rarer patterns, and takes longer."
    )
    alpha: float = option(
        SIGNIFICANCE,
        "The significance level, which all the searches share.",
        minimum=0.001,
        maximum=0.5,
    )
    top: int = option(10, "Maximum number of findings.", minimum=1, metavar="N")
    seed: int = option(0, "The seed of the shuffled copies.", minimum=0)
    workers: int | None = option(
        None, "Threads to search on. Default: all cores.", minimum=1, maximum=1024, metavar="N"
    )
    scheduler: Any = option(None, "Search on the Dask cluster at this address.", metavar="ADDRESS")


class DiscoverKeywords(TypedDict, total=False):
    """The fields of `DiscoverOptions`, as keyword arguments for type checkers."""

    effort: Literal["quick", "normal", "thorough"]
    alpha: float
    top: int
    seed: int
    workers: int | None
    scheduler: Any
