"""The options that every miner shares."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from chronomotif._errors import InputError
from chronomotif._options import Options, option

SIGNIFICANCE = 0.05
"""The `p_adjusted` up to which a pattern is called significant."""

HABITS = "habits"
"""The default of `--shuffle`: all the shuffles that keep members' habits, each of which a pattern must beat."""


@dataclass(frozen=True, kw_only=True)
class RunOptions(Options):
    keep_embeddings: int | Literal["all"] = option(
        100,
        "Embeddings to store and print for each pattern. Counts always cover all.",
        minimum=0,
        metavar="N|all",
    )
    top: int | None = option(None, "Keep only the best N patterns.", minimum=1, metavar="N")
    sort: str = option(
        "rank",
        "The order of the patterns: rank, support, size, similarity, or one of the miner's own measures.",
        metavar="ORDER",
    )
    similarity: Any = option(
        None,
        "A table (label, other label, similarity). Puts first the patterns whose labels change most.",
        metavar="FILE",
    )
    around: tuple[str | int, ...] = option(
        (), "Mine only the neighbourhood of this vertex. Can be repeated.", metavar="KEY"
    )
    hops: int = option(2, "The radius of --around, in edges.", minimum=0)
    start: Any = option(None, "Mine from this time on.", flag="--from", metavar="TIME")
    end: Any = option(None, "Mine up to and including this time.", flag="--to", metavar="TIME")
    time_limit: float | None = option(
        None, "Stop the search after this long, and keep what is certain.", minimum=0, metavar="SECONDS"
    )
    max_patterns: int = option(1_000_000, "Stop the search at this many patterns.", minimum=1, metavar="N")
    shuffles: int = option(
        0,
        "Test the patterns against chance, by searching this many shuffled copies. 99 is a good start.",
        minimum=0,
        metavar="N",
    )
    shuffle: str | None = option(
        None,
        "Use one kind of copy alone, such as bursts, histories, series, gaps or snapshots. "
        f"Default: {HABITS}, with which a pattern must beat each kind that keeps members' habits.",
        metavar="KIND",
    )
    rare: bool = option(False, "With --shuffles, test for patterns that are rarer than chance, not commoner.")
    seed: int | None = option(None, "The seed of the shuffled copies. Default: 0.", minimum=0)
    workers: int | None = option(
        None, "Threads to search on. Default: all cores.", minimum=1, maximum=1024, metavar="N"
    )
    scheduler: Any = option(None, "Search on the Dask cluster at this address.", metavar="ADDRESS")

    def _check(self) -> None:
        if not self.shuffles and (self.shuffle is not None or self.rare):
            flag = "--rare" if self.rare else "--shuffle"
            raise InputError(f"{flag} has no effect without shuffled copies. Add --shuffles 99.")


class RunKeywords(TypedDict, total=False):
    """The fields of `RunOptions`, as keyword arguments for type checkers."""

    keep_embeddings: int | Literal["all"]
    top: int | None
    sort: str
    similarity: Any
    around: str | int | Iterable[str | int]
    hops: int
    start: Any
    end: Any
    time_limit: float | None
    max_patterns: int
    shuffles: int
    shuffle: str | None
    rare: bool
    seed: int | None
    workers: int | None
    scheduler: Any
