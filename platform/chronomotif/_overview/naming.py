"""The value of an attribute that most members of a group share, which then names the group."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from chronomotif._mining.words import share_text
from chronomotif._model.arrays import NO_LABEL, Ints
from chronomotif._model.attributes import Classes
from chronomotif._overview.tails import share_surprise
from chronomotif._overview.wording import name_text, value_text

MIN_SHARE = 0.6
MIN_SHARE_OF_TWO = 0.8
MIN_SHARE_CLASSIFIED = 0.5
MAX_CHANCE_OF_MATCH = 0.01


@dataclass(frozen=True)
class Match:
    """`share` of a group's members have one of `values`. They are `coverage` of all members that do."""

    attribute: str
    values: tuple[str, ...]
    share: float
    coverage: float

    @property
    def label(self) -> str | None:
        """The group's name, if one value makes it."""
        return self.values[0] if len(self.values) == 1 else None

    @property
    def name(self) -> str:
        return " + ".join(value_text(self.attribute, value) for value in self.values)

    @property
    def text(self) -> str:
        values = " or ".join(map(name_text, self.values))
        return f"{share_text(self.share)} have the {name_text(self.attribute)} {values}"


def best_match(members: Ints, population: Ints, known: list[Classes]) -> Match | None:
    """Find the one value, or else the two, that best describe a group that was drawn from `population`."""
    for value_count, min_share in ((1, MIN_SHARE), (2, MIN_SHARE_OF_TWO)):
        candidates = [_match(members, population, classes, value_count) for classes in known]
        matches = [match for match in candidates if match is not None and match.share >= min_share]
        if matches:
            return max(matches, key=lambda match: match.share * match.coverage)
    return None


def _match(members: Ints, population: Ints, classes: Classes, value_count: int) -> Match | None:
    counts = _class_counts(classes, members)
    totals = _class_counts(classes, population)
    classified = int(counts.sum())
    if classified < MIN_SHARE_CLASSIFIED * len(members):
        return None
    commonest = np.argsort(-counts, kind="stable")[:value_count]
    if (counts[commonest] / classified <= totals[commonest] / totals.sum()).any():
        return None
    matching = int(counts[commonest].sum())
    share = matching / classified
    chance = float(totals[commonest].sum() / totals.sum())
    tries = math.comb(len(classes.names), value_count)
    is_unlikely = share_surprise(classified, share, chance) >= math.log(tries / MAX_CHANCE_OF_MATCH)
    coverage = matching / int(totals[commonest].sum())
    is_whole_class = share == coverage == 1
    if share < (1 + chance) / 2 or not (is_unlikely or is_whole_class):
        return None
    # A small part of what most members have anyway is no name.
    if chance > 0.5 and coverage < 0.5:
        return None
    return Match(classes.attribute, tuple(classes.names[code] for code in sorted(commonest)), share, coverage)


def _class_counts(classes: Classes, vertices: Ints) -> Ints:
    codes = classes.codes[vertices]
    return np.bincount(codes[codes != NO_LABEL], minlength=len(classes.names))
