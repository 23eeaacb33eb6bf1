"""A run cut down to chosen patterns, as `discover` stores its findings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chronomotif._engine.run import Mined
from chronomotif._mining.options import RunOptions
from chronomotif._model.arrays import Bools, Ints, gather, owners_of


def with_ranks(
    mined: Mined, positions: Sequence[int], independent: Bools | None = None, ranks: Ints | None = None
) -> Mined:
    """Keep the patterns at these positions, and record their ranks, so that they can be found again.

    Given the `independent` embeddings, it keeps the usual number of embeddings, and those first, as they make
    the most varied examples. `ranks` are those of all the run's patterns, if it was cut down before.
    """
    chosen, options = np.array(positions, np.int64), dict(mined.record.options)
    result = mined.result.take(chosen).with_parents(0)
    if independent is not None:
        kept = result.patterns.embeddings
        flags = independent[gather(mined.result.patterns.embeddings.offsets, chosen)[1]]
        ordered = kept.select(kept.offsets, np.lexsort((~flags, owners_of(kept.offsets))))
        keep = options["keep_embeddings"] = RunOptions().keep_embeddings
        result = replace(result, patterns=replace(result.patterns, embeddings=ordered))
        result = result.changed(lambda table: table.with_embeddings(int(keep)))
    stored = {"patterns_stored": len(chosen), "embeddings_stored": len(result.patterns.embeddings)}
    options["ranks"] = (chosen + 1 if ranks is None else ranks[chosen]).tolist()
    record = replace(mined.record, options=options, summary={**mined.record.summary, **stored}, advice=None)
    return Mined(record, result, mined.keys)
