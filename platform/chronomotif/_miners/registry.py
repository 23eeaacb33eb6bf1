"""The list of miners. Nothing else outside a miner's folder names it, but for the package's exports.

`find` has a command and methods of its own, which take its options classes from here.
`overview` is only the form in which `discover` stores the plain facts of a graph.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from chronomotif._errors import InputError, ServerError
from chronomotif._miners.coevolving.miner import CoevolvingMiner
from chronomotif._miners.dynamic.miner import DynamicMiner
from chronomotif._miners.events.miner import EventsMiner
from chronomotif._miners.find.miner import FindMiner
from chronomotif._miners.find.options import Conditions as Conditions
from chronomotif._miners.find.options import Find as Find
from chronomotif._miners.overview.miner import NotASearchError as NotASearchError
from chronomotif._miners.overview.miner import OverviewMiner as OverviewMiner
from chronomotif._miners.periodic.miner import PeriodicMiner
from chronomotif._miners.schedule.miner import ScheduleMiner
from chronomotif._miners.trend.miner import TrendMiner
from chronomotif._mining.contract import Miner

MINERS: dict[str, type[Miner[Any]]] = {}
"""Each miner by its name, in the order in which they are listed to users."""


def register(*miners: type[Miner[Any]]) -> None:
    MINERS.update({miner.example._name: miner for miner in miners})


register(TrendMiner, DynamicMiner, CoevolvingMiner, PeriodicMiner, EventsMiner, ScheduleMiner, FindMiner)
register(OverviewMiner)


def listed_miners() -> dict[str, type[Miner[Any]]]:
    return {name: miner for name, miner in MINERS.items() if miner.listed}


def miner_for(options: object) -> Miner[Any]:
    """Return the miner that a caller's options belong to."""
    for miner in MINERS.values():
        if isinstance(options, type(miner.example)):
            return miner(options)
    first = type(next(iter(MINERS.values())).example).__name__
    raise InputError(f"Give a miner with its options, such as chronomotif.{first}(), not {options!r}.")


def stored_miner(name: str, values: Mapping[str, Any]) -> Miner[Any]:
    """Return the miner that made a run, from the run's options."""
    if (miner := MINERS.get(name)) is None:
        raise ServerError(
            f"This run was made by a miner named {name!r}, from a newer chronomotif. Upgrade to read it."
        )
    options = type(miner.example)
    return miner(options(**{f.name: values[f.name] for f in dataclasses.fields(options) if f.name in values}))
