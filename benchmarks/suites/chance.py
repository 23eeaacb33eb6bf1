"""How often `discover` finds something in noise, and how often a planted pattern comes first."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.stats import binom

from benchmarks import habits, known_truth
from benchmarks.harness import Figure

GRAPHS_OF_EACH_NOISE = {"noise with habits": (habits.NOISE, 35), "plain noise": (known_truth.NOISE, 10)}
REPEATS = 5


def has_finding(maker, seed):
    return len(maker(np.random.default_rng([len(maker.__name__), seed])).discover(seed=seed, workers=1)) > 0


def shape_comes_first(maker, copies, seed):
    """Whether most vertices of the first finding's first embeddings are planted ones."""
    graph, planted = maker(np.random.default_rng([copies, seed]), copies)
    for finding in graph.discover(seed=seed, workers=1, top=1):
        keys = {key for embedding in finding.pattern.embeddings for key in embedding.vertices}
        return len(keys & planted) >= max(len(keys), len(planted)) / 2
    return False


def reaction_comes_first(maker, percent, seed):
    """Whether the first finding is the planted motif, with its label."""
    graph, (code, label) = maker(np.random.default_rng([round(10 * percent), seed]), percent)
    for finding in graph.discover(seed=seed, workers=1, top=1).to_dict()["findings"]:
        pattern = finding["pattern"]
        return pattern.get("code") == code and all(edge.get("label") == label for edge in pattern["edges"])
    return False


def measure(settings):
    # Nothing here is timed, so each core takes graphs of its own.
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        for name, (makers, count) in GRAPHS_OF_EACH_NOISE.items():
            alarms = {
                maker.__name__: sum(pool.map(has_finding, [maker] * count, range(count))) for maker in makers
            }
            graphs = len(makers) * count
            beside = ", ".join(f"{maker} {found}" for maker, found in alarms.items())
            allowed = binom.ppf(0.95, graphs, 0.05)
            yield Figure(
                f"{name}: graphs with a finding, of {graphs}",
                sum(alarms.values()),
                "",
                allowed,
                beside=beside,
            )
        for planted, comes_first, unit in (
            (habits.REACTIONS, reaction_comes_first, "% of rows"),
            (known_truth.PLANTED, shape_comes_first, " copies"),
        ):
            for maker, strengths in planted.items():
                for strength in strengths:
                    first = sum(
                        pool.map(comes_first, [maker] * REPEATS, [strength] * REPEATS, range(REPEATS))
                    )
                    yield Figure(f"{maker.__name__}, {strength}{unit}: found first", first, f"of {REPEATS}")
