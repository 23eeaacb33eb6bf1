"""The events miner's options."""

from __future__ import annotations

from dataclasses import dataclass

from chronomotif._errors import InputError
from chronomotif._mining.contract import MinerOptions
from chronomotif._mining.window import WITHIN_HELP, checked_window, window_size
from chronomotif._options import option

EDGE_LABELS, SIGNS = "edges", "signs"
"""The values of `--label-by` that name no attribute."""


@dataclass(frozen=True, kw_only=True)
class Events(MinerOptions):
    """Find who acts after whom: replies, relays and rings.

    An event motif is a few rows of the edge table that follow each other within a short time, and whose edges
    are connected. Its code letters the vertices as they appear, and writes each row as source and target:
    `ab ba` is a reply, and `ab bc ca` goes round a ring. The support is the number of ways to pick such rows.

    Rows are taken at their exact times, whatever the graph's step. Other rows may lie between those of a
    motif, and rows at the same time are never in one motif.

    Examples
    --------
    >>> import chronomotif
    >>> import pandas as pd
    >>> times = pd.to_datetime(["2024-01-01 09:00", "2024-01-01 09:04", "2024-01-01 09:10"])
    >>> paid = pd.DataFrame({"source": ["ann", "bob", "cy"], "target": ["bob", "cy", "ann"], "time": times})
    >>> run = chronomotif.read(paid, directed=True).mine(chronomotif.Events(within="10m"))
    >>> run[0].measures["code"], run[0].support, run[0].embeddings[0].vertices
    ('ab bc ca', 1, ('ann', 'bob', 'cy'))

    References
    ----------
    A. Paranjape, A. R. Benson and J. Leskovec, "Motifs in Temporal Networks", WSDM 2017.
    doi:10.1145/3018661.3018731
    """

    _name = "events"

    within: int | float | str | None = option(None, WITHIN_HELP, metavar="LENGTH")
    events: int = option(3, "Rows in a motif.", minimum=2, maximum=4)
    max_vertices: int = option(3, "Maximum number of vertices in a motif.", minimum=2, maximum=5)
    with_labels: bool = option(False, "Make edge labels and fixed vertex labels part of the motif.")
    label_by: str | None = option(
        None,
        f"Make one kind of label part of the motif: '{EDGE_LABELS}' for the edge labels, '{SIGNS}' for whether "
        "a weight is negative or positive, or the name of a vertex attribute.",
        metavar="WHAT",
    )

    @property
    def _has_labels(self) -> bool:
        return self.with_labels or self.label_by is not None

    def _check(self) -> None:
        if self.with_labels and self.label_by is not None:
            raise InputError("Give either --with-labels or --label-by, not both.")
        within = checked_window(self.within)
        object.__setattr__(self, "within", within)
        if within is not None and not window_size(within):
            raise InputError("--within must be more than 0, as a motif's rows have different times.")
