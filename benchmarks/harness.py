"""What every benchmark uses: its settings, its clocks, and the figures that it yields."""

import math
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean


@dataclass(frozen=True)
class Settings:
    data: Path
    scratch: Path
    listminer: str | None = None


@dataclass(frozen=True)
class Figure:
    """A measurement, with its bar if it has one, and the peer or floor from the same run."""

    name: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None
    beside: str = ""

    @property
    def met(self):
        too_high = self.at_most is not None and self.value > self.at_most
        return not too_high and (self.at_least is None or self.value >= self.at_least)


@dataclass(frozen=True)
class Finished:
    seconds: float
    peak_mb: float
    output: str


def timed(work):
    """Wall seconds, and the result."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def best_of(work, repeats=3):
    """The shortest of several calls, which leaves out compiling and cold caches, and the result."""
    return min((timed(work) for _ in range(repeats)), key=lambda run: run[0])


def _on_cores(count, graph, miner):
    """Seconds, and the run's summary. It is pinned where that can be done, since the merging thread works too."""
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    if allowed:
        os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        return timed(lambda: graph.mine(miner, workers=count).summary)
    finally:
        if allowed:
            os.sched_setaffinity(0, allowed)


def _two_apart(graph, miner):
    """Seconds for two separate one-core runs at once, which shows what the machine's second core is worth."""

    def alone(core):
        os.sched_setaffinity(0, [core])
        graph.mine(miner, workers=1)

    cores = sorted(os.sched_getaffinity(0))[:2]
    runs = [multiprocessing.get_context("fork").Process(target=alone, args=[core]) for core in cores]
    start = time.perf_counter()
    for run in runs:
        run.start()
    for run in runs:
        run.join()
        require(run.exitcode, 0, "a one-core run")
    return time.perf_counter() - start


def two_against_one(name, graph, miner, repeats=5):
    """One core and two take turns. The means count, as a shared host changes its pace from second to second."""
    expected, turns = graph.mine(miner).summary, []
    for _ in range(repeats):
        (one, alone), (two, shared) = (_on_cores(count, graph, miner) for count in (1, 2))
        require([alone, shared], [expected] * 2, "the runs on one core and on two")
        turns.append((one, two, _two_apart(graph, miner) if sys.platform == "linux" else math.nan))
    one, two, apart = map(fmean, zip(*turns, strict=True))
    beside = f"{two:.2f} s against {one:.2f} s; two separate runs at once gain {2 * one / apart:.2f}"
    return Figure(f"{name}: two cores against one", one / two, "times", at_least=1.6, beside=beside)


# A child's peak memory counts that of the process that forked it, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[2:])
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
open(sys.argv[1], "w").write(f"{time.perf_counter() - start} {peak}")
sys.exit(status)
"""


def run_process(*arguments, env=None):
    """Run a command, and give its wall time, peak resident memory and standard output."""
    with tempfile.TemporaryDirectory() as folder:
        figures = Path(folder, "figures")
        command = [sys.executable, "-c", _MEASURE, figures, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | (env or {}))
        if done.returncode:
            raise RuntimeError(f"{arguments} ended with status {done.returncode}: {done.stderr[-2000:]}")
        return Finished(*map(float, figures.read_text().split()), done.stdout)


def run_cli(*arguments, env=None):
    return run_process(sys.executable, "-m", "chronomotif", *arguments, env=env)


def require(actual, expected, what):
    """A fast wrong answer is no result."""
    if actual != expected:
        raise AssertionError(f"{what}: got {actual}, expected {expected}")
