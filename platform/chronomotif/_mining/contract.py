"""The contract between a miner and the rest of the program.

A miner is two classes. Its `MinerOptions` is the public one, such as `chronomotif.Trend`, and holds only
thresholds. Its `Miner` says what to do with them. `--help` imports both, so a `Miner` imports its search,
wording and pictures inside the methods that need them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, Protocol, TypeVar

from chronomotif._feedback import count_of
from chronomotif._options import Options

if TYPE_CHECKING:
    from numpy.random import Generator

    from chronomotif._drawing.canvas import Canvas
    from chronomotif._mining.chance.evidence import ChanceModel
    from chronomotif._mining.chance.screening import EarlierFinding, Screen
    from chronomotif._mining.chance.shuffles import Shuffle
    from chronomotif._mining.planted import PlantedDesign
    from chronomotif._mining.proposals import Proposal
    from chronomotif._mining.search import Search
    from chronomotif._mining.view import RunView
    from chronomotif._model.axis import TimeAxis
    from chronomotif._model.graph import TemporalGraph
    from chronomotif._model.pattern import Pattern
    from chronomotif._model.source import GraphAccess, Parts
    from chronomotif._model.table import PatternTable, SearchResult


@dataclass(frozen=True, kw_only=True)
class MinerOptions(Options):
    """The thresholds of one miner. The docstring of a subclass is also its `--help`."""

    _name: ClassVar[str]
    """The miner's name in commands and run ids."""


Thresholds = TypeVar("Thresholds", bound=MinerOptions)


@dataclass(frozen=True)
class SortOrder:
    """What one value of `--sort` sorts by. Each later measure breaks ties of the one before."""

    measures: tuple[str, ...]
    descending: bool
    remedy: str = ""
    """What to do when a run lacks these measures."""


_GIVE_SIMILARITIES = "Give a table of label similarities with --similarity."
_SHARED_ORDERS = {
    "support": SortOrder(("support",), descending=True),
    "size": SortOrder(("size", "edge_count"), descending=True),
    "evidence": SortOrder(("evidence",), True, "Mine it again with --shuffles 99."),
    "similarity": SortOrder(("similarity",), False, _GIVE_SIMILARITIES),
    "mean-similarity": SortOrder(("mean_similarity",), False, _GIVE_SIMILARITIES),
}

NULL_MODEL_ORDERS = {
    "z": SortOrder(("z",), descending=True, remedy="Mine it again with --nulls 200."),
    "p": SortOrder(("log10_p", "p_value"), descending=False, remedy="Mine it again with --nulls 200."),
    "rare": SortOrder(("p_value_rare", "z"), descending=False, remedy="Mine it again with --nulls 200."),
}
"""The orders of a miner that compares supports with those in random networks."""

NULL_MODEL_MEASURES = ("mean", "std", "z", "p_value", "q_value", "p_value_rare", "q_value_rare")


@dataclass(frozen=True)
class DemoStep:
    """A miner's part of the demo: a question, and the run that answers it."""

    question: str
    graph: str
    options: MinerOptions
    start: str | None = None
    end: str | None = None


DEMO_WEEKS, DEMO_DAYS = "demo-weeks", "demo-days"
"""The demo's two graphs. The weekly one has series and labels, and the daily one is directed."""


StreamRows = Literal["edges", "weights", "series"]
"""What a stream is given at each step: pairs of keys, a weight for each pair, or a value for each key."""


class Stream(Protocol):
    """A search that is given one step at a time, and returns what has ended.

    A pattern of `ongoing` may have the measure `next`, the step at which it is due.
    """

    def push(self, rows: Any, step: int | None = None, /) -> list[Pattern]: ...

    def ongoing(self) -> list[Pattern]: ...

    def close(self) -> list[Pattern]: ...


class Miner(ABC, Generic[Thresholds]):
    """One kind of pattern, with the thresholds of one run: how to find it, word it and draw it."""

    example: ClassVar[MinerOptions]
    """Loose thresholds, which find something in a small, busy graph. `--help` and the tests use them."""

    node_label: ClassVar[str]
    """The Neo4j label that its patterns have beside `Pattern`."""

    topic: ClassVar[str] = ""
    """What it finds, in a few plain words. `discover` names it by these when it skips it."""

    measure_names: ClassVar[tuple[str, ...]] = ()
    """The measures that it may give beside `support` and `embedding_count`. A new database registers their names."""

    listed: ClassVar[bool] = True
    """Whether it is one of the `mine` commands. A miner that is not has a command of its own."""

    stores_shape: ClassVar[bool] = True
    """This is False where a pattern's one embedding is its shape, so that it needs no `PatternVertex`."""

    tied_to_time: ClassVar[bool] = False
    """Whether a pattern includes when it occurs, so that the same shape at another time is another pattern."""

    has_periods: ClassVar[bool] = False
    """Whether its patterns have a `period` and an `average_purity`, and so a period spectrum."""

    parent_noun: ClassVar[str | None] = None
    """What a parent is called, if each pattern refines a coarser one that is stored with it."""

    sort_orders: ClassVar[Mapping[str, SortOrder]] = {}
    """The values of `--sort` that it adds to those of every miner."""

    chosen_from_data: ClassVar[tuple[str, ...]] = ()
    """The options that the search settles from the data where they are None."""

    stream_help: ClassVar[str | None] = None
    """The help of its `watch` command. A miner that sets it implements `stream` or `series_stream`."""

    streams_embeddings: ClassVar[bool] = False
    """Whether its stream gives single embeddings while it runs, and whole patterns only when it is closed."""

    demo: ClassVar[DemoStep | None] = None

    def __init__(self, options: Thresholds) -> None:
        self.options = options

    @property
    def name(self) -> str:
        return self.options._name

    @property
    def honours_direction(self) -> bool:
        """If not, it is given a directed graph with both directions merged."""
        return False

    @property
    def orders_edges(self) -> bool:
        """Whether a pattern's edges are rows that come in the order in which it lists them."""
        return False

    @property
    def parent_key(self) -> str:
        """The measure that holds the id of a pattern's parent. Its plural is the parents' key in JSON."""
        return (self.parent_noun or "parent").replace(" ", "_")

    @property
    def lists_parents(self) -> bool:
        """Whether this run stops at the parents, and lists them in place of patterns."""
        return False

    @abstractmethod
    def parts(self) -> Parts:
        """Say what to pull from the database."""

    @abstractmethod
    def search(self, search: Search) -> SearchResult:
        """Find the patterns."""

    @abstractmethod
    def wording(self, axis: TimeAxis, directed: bool) -> Wording:
        """Say how to put patterns into words. This must not import the kernels."""

    def pictures(self, view: RunView, patterns: Sequence[Pattern]) -> list[Canvas] | None:
        """Draw each pattern, or return None for a plain picture of its shape and times."""
        return None

    def for_pattern(self, wanted: Pattern, *, directed: bool) -> Miner[Thresholds]:
        """Return the miner with which to find one of this run's patterns again, and to word the result."""
        loose = {"nulls": 0, "null_model": "all", "keep_direction": directed}
        return type(self)(
            replace(self.options, **{name: loose[name] for name in loose.keys() & vars(self.options)})
        )

    def occurrences(self, search: Search, wanted: Pattern) -> SearchResult | None:
        """Find one pattern of an earlier run with these options, however seldom it occurs here.

        With None, it is picked from the result of `search`, which suits a miner with no threshold on support.
        """
        return None

    def details(self, view: RunView, pattern: Pattern) -> list[str]:
        """Give lines about a pattern that need the graph, to follow those of `Wording.explain`."""
        return []

    def overview(self, view: RunView) -> Canvas | None:
        """Draw the run at a glance, or return None for the list of its best patterns."""
        return None

    def shuffle_names(self) -> Sequence[str]:
        """Name the simple shuffles that change what this miner reads. `mine` chooses thresholds on the first."""
        return ("histories", "shift-histories", "snapshots")

    def habit_shuffles(self, graph: TemporalGraph) -> Sequence[Shuffle] | None:
        """List the shuffles that a pattern must beat by default, or return None for those of edges' histories."""
        return None

    def chance_model(self, pilot: Search, shuffle: Shuffle) -> ChanceModel | None:
        """Work out from a shuffled copy, which is `pilot.whole()`, what chance would give.

        With None, patterns are compared only by their supports in the pilots.
        """
        return None

    def for_copies(self) -> Miner[Thresholds]:
        """Return a miner that finds the same patterns, without work that only adds measures to them."""
        return self

    @classmethod
    def proposals(cls, graph: TemporalGraph) -> Sequence[Proposal]:
        """Say what `discover` should look for, or raise `UnsuitableError`.

        Go only by what shuffling keeps, such as sizes and which kinds of data there are.
        """
        return ()

    def tuned(self, pilot: Search, work: float) -> Thresholds:
        """Choose, on a shuffled copy, the thresholds for a proposal, or raise `UnsuitableError`.

        Searching and scoring one copy should cost about `work`, which is counted and not timed. A unit is
        roughly a microsecond of one core.
        """
        return self.options

    def screen(self, graph: GraphAccess, earlier: Sequence[EarlierFinding]) -> Screen | None:
        """Give rules of its own by which `discover` picks findings after its `earlier` ones, or return None."""
        return None

    @property
    def stream_rows(self) -> StreamRows:
        return "edges"

    def stream(self, directed: bool) -> Stream:
        """Start a search of a live stream of edges or weights."""
        raise NotImplementedError

    def series_stream(self, network: Sequence[tuple[str, str]], directed: bool) -> Stream:
        """Start a search of a live stream of series, which lie on these edges."""
        raise NotImplementedError

    @classmethod
    def planted(cls, copies: int, step_count: int, random: Generator) -> PlantedDesign | None:
        """Design the pattern that `generate` plants for this miner, if it has one."""
        return None


def sort_orders(miner: Miner[Any] | type[Miner[Any]]) -> dict[str, SortOrder]:
    return {**_SHARED_ORDERS, **miner.sort_orders}


class Wording(ABC):
    """Patterns in plain text, for people who have not read the papers. Spans are steps of its axis."""

    @abstractmethod
    def legend(self) -> str:
        """Say in one or two sentences how to read the table."""

    @abstractmethod
    def captions(self, table: PatternTable) -> list[str]:
        """Give each pattern a short name. This runs on every stored pattern, so it must be quick."""

    @abstractmethod
    def row(self, pattern: Pattern) -> dict[str, str]:
        """Give a pattern's cells, by heading, for a table 100 columns wide. It may have no embedding."""

    @abstractmethod
    def explain(self, pattern: Pattern) -> list[str]:
        """Describe one pattern in full, in lines that name its vertices by key, or as A, B, C by position."""

    def finding(self, pattern: Pattern) -> str:
        """Tell a finding of `discover`: what happens, how often, against what, and then one example."""
        cells = "; ".join(f"{heading} {cell}" for heading, cell in self.row(pattern).items())
        return f"This occurs {count_of(pattern.embedding_count, 'time')}, {against_chance(pattern)}: {cells}."


def against_chance(pattern: Pattern) -> str:
    """Give the clause that follows a tested pattern's number of embeddings."""
    expected = pattern.measures["expected"]
    if 0.1 <= expected < 1:
        return "where chance would give hardly one"
    return f"where chance would give {'almost none' if expected < 1 else chance_count(expected)}"


def chance_count(expected: float) -> str:
    """Word an expected number of embeddings, which is only an estimate."""
    if expected < 0.01:
        return "almost none"
    return f"about {float(f'{expected:.2g}' if expected >= 1 else f'{expected:.1g}'):,.10g}"
