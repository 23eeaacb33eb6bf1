"""A generated graph of the size of DBLP, and a tenth of it: from CSV files to planted patterns."""

import json
import sys

import numpy as np
import pyarrow as pa
from pyarrow import csv

import chronomotif
from benchmarks.harness import Figure, require, run_cli, run_process
from chronomotif._generate.graph import generate
from chronomotif._generate.options import Synthetic
from chronomotif._model.pattern import Embedding, Pattern, PatternEdge, PatternVertex
from chronomotif._options import as_flags

PULL = """
import chronomotif, sys, time
db, start = chronomotif.connect(), time.perf_counter()
db.pull(sys.argv[1])
print(time.perf_counter() - start)
"""
# What each miner must visit. A periodic subgraph has one embedding, so that search goes by the edges.
WORK = {
    "trend": "embeddings",
    "dynamic": "static_embeddings",
    "coevolving": "embeddings_visited",
    "periodic": "edges",
}


def pattern_of(printed):
    return Pattern(
        tuple(PatternVertex(v["label"], tuple(v["sequence"])) for v in printed["vertices"]),
        tuple(PatternEdge(e["source"], e["target"], tuple(e["sequence"])) for e in printed["edges"]),
        tuple(Embedding(tuple(e["vertices"]), tuple(map(tuple, e["spans"]))) for e in printed["embeddings"]),
        printed,
    )


def write_files(name, folder, share):
    made, planted = generate(
        Synthetic(vertices=int(1_060_000 * share), edges=int(4_800_000 * share), steps=55)
    )
    graph, flags = chronomotif.Graph(made), []
    for kind in ("edges", "vertices", "series"):
        table = getattr(graph, kind).drop(columns="row_count", errors="ignore")
        csv.write_csv(pa.Table.from_pandas(table, preserve_index=False), folder / f"{name}-{kind}.csv")
        flags += [f"--{kind}", folder / f"{name}-{kind}.csv"]
    # The median degree at the end of an edge, which is well above that of the median vertex.
    degrees = np.bincount(np.concatenate([made.sources, made.targets]))
    typical = np.argmax(degrees == int(np.median(degrees[made.sources])))
    return flags, planted, made.vertices.keys[typical]


def measure_size(name, folder, share):
    """{what: (seconds, peak MB, amount of work[, seconds of search])}"""
    flags, planted, centre = write_files(name, folder, share)
    if share < 1:
        # A cold server would flatter the growth of the load and the pull.
        run_cli("load", "warm-up", *flags)
        run_process(sys.executable, "-c", PULL, "warm-up")
    load = run_cli("load", name, *flags, "--format", "json")
    pull = run_process(sys.executable, "-c", PULL, name)
    edges = json.loads(load.output)["edges"]
    figures = {"load": (load.seconds, load.peak_mb, edges), "pull": (float(pull.output), pull.peak_mb, edges)}
    for pattern in planted:
        words = as_flags(["mine", pattern.miner, name], pattern.options).split()
        near = min(
            (run_cli(*words, "--around", centre, "--no-write") for _ in range(2)), key=lambda run: run.seconds
        )
        figures[f"around {pattern.miner}"] = near.seconds, near.peak_mb, 0
        if share < 1:
            # A search that finds something compiles every kernel, so that neither size pays for that.
            run_cli(*words, "--no-write")
        done = run_cli(*words, "--format", "json")
        run = json.loads(done.output)
        require(
            pattern.is_among(list(map(pattern_of, run["patterns"]))),
            True,
            f"{pattern.miner} finds what was planted",
        )
        figures[pattern.miner] = (
            done.seconds,
            done.peak_mb,
            (run["summary"] | {"edges": edges})[WORK[pattern.miner]],
            run["timings"]["mine"],
        )
    return figures


def measure(settings):
    small, large = measure_size("tenth", settings.scratch, 0.1), measure_size("whole", settings.scratch, 1)
    yield Figure(
        "Load 1.06 million vertices, 4.8 million edges, 55 steps",
        large["load"][0],
        "s",
        at_most=300,
        beside=f"{large['load'][1]:,.0f} MB",
    )
    yield Figure("Pull all of it", large["pull"][0], "s", beside=f"{large['pull'][1]:,.0f} MB")
    for what in ("load", "pull"):
        for position, measured in enumerate(("time", "memory")):
            yield Figure(
                f"{what.capitalize()}: growth of {measured} from a tenth",
                large[what][position] / small[what][position],
                "times",
                at_most=13,
            )
    for miner, work in WORK.items():
        _, memory, amount, seconds = np.divide(large[miner], small[miner])
        yield Figure(
            f"`mine {miner}`, whole command",
            large[miner][0],
            "s",
            at_most=600,
            beside=f"search {large[miner][3]:.1f} s",
        )
        yield Figure(f"`mine {miner}`, memory", large[miner][1], "MB", at_most=4096)
        beside = (
            f"search time {seconds:.1f}, memory {memory:.1f}, {work.replace('_', ' ')} {amount:.1f} times"
        )
        yield Figure(
            f"`mine {miner}`: growth from a tenth, over that of its work",
            max(seconds, memory) / amount,
            "times",
            at_most=1,
            beside=beside,
        )
        yield Figure(f"`mine {miner} --around`, whole command", large[f"around {miner}"][0], "s", at_most=3)
