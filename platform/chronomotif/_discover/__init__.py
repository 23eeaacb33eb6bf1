"""From a graph to the few findings that no dull explanation covers. The plain facts are in `_overview`.

1. `narrowing` cuts a large graph down to a part that can be shuffled and searched many times.
2. `searches` asks each miner what to look for, has it choose thresholds on a shuffled copy, and tests the
   patterns that pass its screen. The significance level is shared out evenly among the searches (Bonferroni).
3. `folding` keeps the shortest of the patterns that rest mostly on the same rows or series, by their `footprints`.
4. `findings` runs these steps, and `outcome` words the result.
"""
