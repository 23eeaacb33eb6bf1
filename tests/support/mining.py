"""Run a miner with no database, and compare patterns whatever the numbering of their vertices."""

import pickle
from dataclasses import replace

from chronomotif._engine.limits import search_graph
from chronomotif._engine.threads import Threads
from chronomotif._miners.registry import miner_for
from chronomotif._mining.options import RunOptions
from chronomotif._mining.search import Executor
from chronomotif._model.arrays import stop_flag
from chronomotif._model.source import MemorySource


class PieceByPiece(Executor):
    """Does what a cluster does, in one thread: pickles the work, and gives each unit only its piece."""

    workers = 3

    def results(self, source, task, units, expired):
        for unit in units:
            if expired():
                return
            sent, unit = pickle.loads(pickle.dumps((task, unit)))
            neighbourhood = sent.neighbourhood(unit)
            graph = source.whole() if neighbourhood is None else source.piece(neighbourhood)
            yield pickle.loads(pickle.dumps(sent.run(sent.prepare(graph), unit, stop_flag())))


def search(graph, miner, executor=None, **options):
    """The findings, and why they are incomplete."""
    options = RunOptions(**{"keep_embeddings": "all"} | options)
    return search_graph(MemorySource(graph), miner_for(miner), options, executor or Threads(options.workers))


def patterns_of(graph, miner, executor=None, **options):
    findings, incomplete = search(graph, miner, executor, **options)
    assert incomplete is None
    return findings.patterns.to_patterns(graph.vertices.keys)


def told(wording, pattern):
    """An untested pattern as a finding, as if chance gave none of it."""
    return wording.finding(replace(pattern, measures={**pattern.measures, "expected": 0}))


def image(pattern, embedding, directed=False):
    """The labelled subgraph that an embedding maps to: (vertices, edges, spans)."""
    keys, pair = embedding.vertices, tuple if directed else frozenset
    vertices = frozenset((key, v.label, v.sequence) for key, v in zip(keys, pattern.vertices, strict=True))
    edges = frozenset((pair((keys[e.source], keys[e.target])), e.sequence) for e in pattern.edges)
    return vertices, edges, embedding.spans


def by_images(patterns, directed=False):
    """{the images of a pattern's embeddings: the pattern}."""
    found = {frozenset(image(p, e, directed) for e in p.embeddings): p for p in patterns}
    assert len(found) == len(patterns), "a pattern is reported twice"
    assert all(len(images) == len(p.embeddings) for images, p in found.items()), "an embedding stands twice"
    return found
