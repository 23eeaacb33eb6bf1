"""Choosing how to shuffle a graph, given the miner and how the graph was derived.

Some derivations make neighbours agree, even in noise: edges that are made from one vertex's series, or
series that are made from one edge. Shuffling the result would destroy that agreement, and so report it as a
finding. For those, each copy shuffles the source and derives the graph again.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chronomotif._derive.coexpression import VOCABULARY
from chronomotif._derive.correlation import has_series_groups
from chronomotif._derive.options import DERIVATIONS, Coexpression, Correlation, Derivation, Transform
from chronomotif._derive.registry import derive
from chronomotif._engine.quiet import quietly
from chronomotif._errors import InputError
from chronomotif._feedback import warn
from chronomotif._mining.chance.shuffles import (
    HISTORY_SHUFFLES,
    SERIES_SHUFFLES,
    SHUFFLES,
    NullModel,
    Shuffle,
)
from chronomotif._mining.contract import Miner
from chronomotif._mining.options import HABITS
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.source import GraphAccess, Outline, Parts, Selection
from chronomotif._model.timelines import Rows, Timelines

Lineage = tuple[TemporalGraph, tuple[Derivation, ...]]
"""A source, and the derivations that lead from it to a graph."""


@dataclass(frozen=True, eq=False)
class NullModels:
    """The shuffles that one value of `--shuffle`, its `name`, stands for.

    Most of them depend on the search's thresholds. So those are chosen first, on a copy by the `simple` one.
    """

    name: str
    simple: NullModel
    simple_names: tuple[str, ...]

    def for_search(self, miner: Miner[Any], graph: TemporalGraph) -> list[NullModel]:
        """List those that the patterns must beat, once the miner has all its thresholds."""
        if self.name == self.simple.shuffle.name:
            return [self.simple]
        if self.simple.source is None:
            shuffles = miner.habit_shuffles(graph) or HISTORY_SHUFFLES
        else:
            shuffles = _habit_shuffles_of_source(self.simple.derivations[0], self.simple.source)
        if self.name == HABITS:
            return [replace(self.simple, shuffle=shuffle) for shuffle in shuffles]
        by_name = {shuffle.name: shuffle for shuffle in shuffles}
        if self.name not in by_name:
            offered = dict.fromkeys([*self.simple_names, *by_name, HABITS])
            raise InputError(f"--shuffle takes {' or '.join(offered)} here, not {self.name!r}.")
        return [replace(self.simple, shuffle=replace(by_name[self.name], tests=None))]


def null_models_for(
    graph: GraphAccess, outline: Outline, miner: Miner[Any], selection: Selection, name: str | None, seed: int
) -> NullModels:
    """Return the shuffle that `name` asks for, or by default all that keep members' habits."""
    name = name or HABITS
    offered = list(miner.shuffle_names())
    # A rhythm is a matter of each edge alone, so agreement between neighbours does not bear on it.
    lineage = None if offered[0] == "gaps" else _lineage(graph, outline, miner.parts())
    if lineage is not None:
        source, derivations = lineage
        natural = str(_source_shuffle(derivations[0]))
        if name == natural or name not in offered:
            simple = NullModel(SHUFFLES[natural], seed, source, derivations, selection)
            return NullModels(name, simple, (natural, *offered))
    simple = NullModel(SHUFFLES[name if name in offered else offered[0]], seed)
    return NullModels(name, simple, tuple(offered))


def _habit_shuffles_of_source(derivation: Derivation, source: TemporalGraph) -> Sequence[Shuffle]:
    if isinstance(derivation, Transform):
        return HISTORY_SHUFFLES
    # Where all series are correlated with all others, dealing them out would only rename the vertices.
    if isinstance(derivation, Correlation) and not has_series_groups(source.vertices):
        return [SHUFFLES["shift-series"]]
    return SERIES_SHUFFLES


def _source_shuffle(derivation: Derivation) -> str | None:
    """Name the simple shuffle of a derivation's source, if the derivation makes neighbours agree."""
    match derivation:
        case Coexpression():
            return "series"
        case Correlation():
            return "shift-series"
        case Transform(series="degree" | "weight"):
            return "histories"
    return None


def _lineage(graph: GraphAccess, outline: Outline, parts: Parts) -> Lineage | None:
    steps, suspected = list(_ancestry(graph, parts)), _suspected(graph, outline, parts)
    if not steps and not suspected:
        return None
    whole = graph.whole()
    for source, derivations in reversed(steps):
        if source is not None and _leads_to(whole, lineage := (source.whole(), derivations)):
            return lineage
    for derivation in suspected:
        always = Timelines.of_sorted(Rows.of(np.arange(whole.edge_count)), whole.edge_count)
        # Coexpression most often labels a network without times.
        untimed = [replace(whole, edges=always)] if isinstance(derivation, Coexpression) else []
        for own_source in (*untimed, whole):
            if _leads_to(whole, lineage := (own_source, (derivation,))):
                return lineage
    if steps:
        warn(
            f"This graph was made by `derive {steps[-1][1][0]._name}` from one that has since changed or gone, "
            "so the shuffled copies cannot be derived again. Agreement that the derivation causes will look "
            "significant. Derive the graph again for a sound test."
        )
    return None


def _ancestry(
    graph: GraphAccess | None, parts: Parts
) -> Iterator[tuple[GraphAccess | None, tuple[Derivation, ...]]]:
    """Yield, the latest first, each source from which a derivation made neighbours agree."""
    classes, later = {each._name: each for each in DERIVATIONS}, tuple[Derivation, ...]()
    # A graph can be replaced by one derived from itself, so a record may lead round in a circle.
    while (
        graph is not None and (made := graph.provenance()) and made.derivation in classes and len(later) < 20
    ):
        graph, later = made.source, (classes[made.derivation](**made.options), *later)
        if _source_shuffle(later[0]) and _bears_on(later, parts):
            yield graph, later


def _bears_on(derivations: tuple[Derivation, ...], parts: Parts) -> bool:
    """Say whether a miner that reads these parts sees what the first derivation made."""
    if len(derivations) > 1 or isinstance(derivations[0], Correlation):
        return True
    return isinstance(derivations[0], Transform) == (Parts.SERIES in parts)


def _suspected(graph: GraphAccess, outline: Outline, parts: Parts) -> list[Derivation]:
    """List derivations that keep their source in the graph, and so can be recognised with no record."""
    facts = graph.facts()
    if not facts["series_values"] or not facts["edges"]:
        return []
    if Parts.SERIES in parts:
        has_no_gaps = facts["series_values"] == facts["vertices"] * facts["steps"]
        is_timed = facts["events"] < facts["edges"] * facts["steps"] or facts["edge_weights"]
        return [Transform(series="degree"), Transform(series="weight")] if has_no_gaps and is_timed else []
    return [Coexpression()] if set() < set(outline.edge_vocabulary) <= set(VOCABULARY) else []


def _leads_to(graph: TemporalGraph, lineage: Lineage) -> bool:
    derived, derivations = lineage
    with suppress(InputError):
        for derivation in derivations:
            derived = quietly(derive, derived, derivation)
        return derived.same_as(graph)
    return False
