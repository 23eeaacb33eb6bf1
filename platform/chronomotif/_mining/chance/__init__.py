"""Telling patterns from chance, by repeating a search on shuffled copies of the graph.

A *shuffle* destroys what a miner asks about and keeps the rest. A *pilot* is a shuffled copy from which
thresholds and expectations are taken, so that the real graph has no say in how it is judged. A pattern's
*evidence* says how striking it is, in powers of ten. Its `p_adjusted` is the share of further copies whose
best pattern has as much evidence. The real graph and those copies are scored by one function, which is
why the test is valid however rough the evidence is. `_engine/shuffling.py` runs it.

No one shuffle keeps all of members' habits, so by default a pattern must beat several. `shuffles` lists those
of steps and series, with `spans`, `gaps` and `strata` behind them, and `row_shuffles` those of exact rows,
with `bursts`.
"""
