"""`discover` with no option, on the public data and on planted patterns."""

import json
import subprocess
import sys
import time

import igraph
import numpy as np

import chronomotif
from benchmarks.harness import Figure, require, run_cli, timed
from benchmarks.known_truth import PLANTED

YARDSTICK_SECONDS = 13
"""The bars are for a machine on which the yardstick takes so long."""

CASES = {
    "CollegeMsg": ("collegemsg/CollegeMsg.txt.gz", "--directed"),
    "yeast": ("yeast/edges_batada.csv", "--series", "yeast/series_spellman_alpha.csv.gz"),
    "world trade": ("world_trade/partners.csv", "--series", "world_trade/gdp_share.csv"),
    "Dominick's": ("--series", "dominicks/series_logmove.csv.gz"),
    "Bitcoin ratings": ("bitcoin_otc/ratings.csv.gz", "--directed"),
    "A primary school": ("sociopatterns/primary_school.tsv.gz",),
    "S&P 500": ("--series", "sp500/series_close.csv.gz"),
    "Enron": ("enron/email-Enron.txt.gz", "--directed"),
}


def measure(settings):
    run_cli("db", "start")
    network = chronomotif.read(settings.data / "yeast/edges_dip.csv").edges[["source", "target"]]
    peer = igraph.Graph.TupleList(network.itertuples(index=False)).simplify()
    yardstick, _ = timed(lambda: peer.motifs_randesu(4))
    yield Figure("The yardstick: igraph's count of four-vertex subgraphs in DIP", yardstick, "s")
    scale = yardstick / YARDSTICK_SECONDS
    seconds = min(seconds_to_overview(settings.data / CASES["CollegeMsg"][0], "--directed") for _ in range(2))
    yield Figure("CollegeMsg: the overview shows", seconds, "s", 3 * scale)
    for name, words in CASES.items():
        words = [word if word.startswith("--") else settings.data / word for word in words]
        done = run_cli("discover", *words, "--format", "json")
        findings = json.loads(done.output)["findings"]
        beside = f"{done.peak_mb:,.0f} MB; {len(findings)} findings; " + "".join(
            f["text"] for f in findings[:1]
        )
        yield Figure(
            f"{name}: load and discover",
            done.seconds,
            "s",
            25 * scale if name == "CollegeMsg" else None,
            beside=beside,
        )
        if name == "CollegeMsg":
            yield Figure("CollegeMsg: peak memory", done.peak_mb, "MB", 1000)
    yield from planted()


def seconds_to_overview(*words):
    """The time from starting the command to its first line of output. It is then left to finish."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "chronomotif", "discover", *words, "--name", "first-screen"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        require(process.stdout.readline().strip(), "Overview", "the first line")
        seconds = time.perf_counter() - start
        process.communicate()
    return seconds


def planted():
    """The slowest of the graphs whose truth is known, in memory."""
    seconds = {}
    for maker, counts in PLANTED.items():
        graph, _ = maker(np.random.default_rng(0), counts[0])
        seconds[maker.__name__], _ = timed(graph.discover)
    slowest = max(seconds, key=seconds.get)
    yield Figure("The slowest graph with a planted pattern", seconds[slowest], "s", 30, beside=slowest)
