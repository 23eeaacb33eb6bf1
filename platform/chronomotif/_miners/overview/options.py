"""What a stored overview was made with."""

from __future__ import annotations

from dataclasses import dataclass

from chronomotif._mining.contract import MinerOptions
from chronomotif._mining.options import SIGNIFICANCE
from chronomotif._options import option


@dataclass(frozen=True, kw_only=True)
class OverviewOptions(MinerOptions):
    """The plain facts of a graph: its size, rhythms, mixing, groups and bursts."""

    _name = "overview"

    alpha: float = option(SIGNIFICANCE, "The significance level of each fact.")
    seed: int = option(0, "The seed of the shuffled copies.")
