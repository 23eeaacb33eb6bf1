"""An event motif as a finding: what happens, to what share of rows, against what, and one example."""

from __future__ import annotations

from typing import Any, NamedTuple

from chronomotif._miners.events.labels import SIGN_NAMES
from chronomotif._mining.contract import against_chance
from chronomotif._mining.time_words import moment_text
from chronomotif._mining.window import Within, elapsed_text, window_text
from chronomotif._mining.words import link, share_text
from chronomotif._model.axis import TimeAxis
from chronomotif._model.pattern import Embedding, Pattern

MIN_TOLD_SHARE = 0.01
"""A rarer motif is told by its count, as a share of a fraction of a percent says little."""

EXAMPLES_CONSIDERED = 9
REPLY = "ab ba"


class _Reaction(NamedTuple):
    """`sequel` says what follows a row, after "are followed by". `{one}` is the later row, with its label."""

    point: str
    sequel: str


_DIRECTED = {
    REPLY: _Reaction("Members answer each other", "a reply"),
    "ab bc": _Reaction("Members pass things on", "{one} from their receiver to {third}"),
    "ab cb": _Reaction("Several members turn to the same one", "{one} from {third} to the same receiver"),
    "ab ca": _Reaction("Members that act draw others to them", "{one} from {third} to their sender"),
    "ab bc ca": _Reaction("Things go round in rings of three", "two that lead on and back to their sender"),
    "ab bc ac": _Reaction(
        "What is passed on is then sent directly",
        "one from their receiver to a third member, and then one from their sender to it",
    ),
    "ab ac bc": _Reaction(
        "Two who hear from one member get in touch",
        "one to a second receiver, and then one from the first receiver to the second",
    ),
    "ab ac cb": _Reaction(
        "Two who hear from one member get in touch",
        "one to a second receiver, and then one from the second receiver to the first",
    ),
    "ab cb ac": _Reaction(
        "Two who turn to one member get in touch",
        "one from a second sender, and then one from the first sender to the second",
    ),
    "ab cb ca": _Reaction(
        "Two who turn to one member get in touch",
        "one from a second sender, and then one from the second sender to the first",
    ),
    "ab ca cb": _Reaction(
        "A third member joins in with both sides",
        "rows from a third member to their sender and then to their receiver",
    ),
    "ab ca bc": _Reaction(
        "Three members deal in a circle",
        "one from a third member to their sender, and then one from their receiver to it",
    ),
}
_UNDIRECTED = {
    "ab ac": _Reaction("One contact leads to another", "{one} between one of the two and {third}"),
    "ab ac bc": _Reaction("Members meet in threes", "contacts of both members with the same third one"),
}
_SPREAD = {
    "ab bc": "are passed on",
    "ab cb": "pile up on the same member",
    "ab ca": "come back on their sender",
}
"""What rows with one label do, where a motif has that label twice."""

_ANY_OTHER = _Reaction("Rows follow each other in a fixed order", "the others")


def finding_text(pattern: Pattern, axis: TimeAxis, directed: bool, within: Within) -> str:
    reaction = (_DIRECTED if directed else _UNDIRECTED).get(pattern.measures["code"], _ANY_OTHER)
    window = window_text(within, axis, with_unit=True)
    share = pattern.measures.get("share", 0)
    if share < MIN_TOLD_SHARE:
        kinds = _first_rows(pattern, directed)
        start = "" if kinds == "rows" else f", starting with {kinds}"
        count = f"{pattern.embedding_count:,} times"
        how_often = f"this happens within {window} {count}{start}, {against_chance(pattern)}"
    else:
        expected = pattern.measures["expected_share"]
        how_often = (
            f"{share_text(share)} of {_first_rows(pattern, directed)} {_sequel(pattern, reaction, window)}, "
            f"where the members' own habits would give {share_text(expected) if expected else 'almost none'}"
        )
    return f"{_point(pattern, reaction)}: {how_often}.{_example(pattern, axis, directed, within)}"


def _point(pattern: Pattern, reaction: _Reaction) -> str:
    first, later, code = _label_text(pattern, 0), _label_text(pattern, 1), pattern.measures["code"]
    if first and later:
        if code == REPLY:
            what = "are answered in kind" if first == later else f"are answered with {later} ones"
        else:
            what = _SPREAD.get(code, "lead to more") if first == later else f"lead to {later} ones"
        return f"{first[0].upper()}{first[1:]} rows {what}"
    if any(vertex.label for vertex in pattern.vertices):
        return f"{reaction.point}, some kinds more than others"
    return reaction.point


def _first_rows(pattern: Pattern, directed: bool) -> str:
    """Name the rows that the share is of."""
    rows = f"{_label_text(pattern, 0)} rows".lstrip()
    if not any(vertex.label for vertex in pattern.vertices):
        return rows
    source, target = (
        repr(vertex.label) if vertex.label else "an unlabelled member" for vertex in pattern.vertices[:2]
    )
    return f"{rows} from {source} to {target}" if directed else f"{rows} between {source} and {target}"


def _sequel(pattern: Pattern, reaction: _Reaction, window: str) -> str:
    label = _label_text(pattern, 1)
    if pattern.measures["code"] == REPLY:
        return f"get {_with_label('a reply', label)} within {window}"
    third = pattern.vertices[-1].label
    sequel = reaction.sequel.format(
        one=_with_label("a row", label) if label else "one",
        third=f"a third member of the kind {third!r}" if third else "a third member",
    )
    return f"are followed within {window} by {sequel}"


def _with_label(noun: str, label: str) -> str:
    """Turn 'a reply' into 'a negative reply', or "a reply labelled 'thanks'"."""
    if label in SIGN_NAMES:
        return noun.replace(" ", f" {label} ")
    return f"{noun} labelled {label}" if label else noun


def _label_text(pattern: Pattern, row: int) -> str:
    label = next(iter(pattern.edges[row].sequence), None)
    if label is None:
        return ""
    return label if label in SIGN_NAMES else repr(label)


def _duration(embedding: Embedding) -> Any:
    return embedding.event_times[-1] - embedding.event_times[0]


def _example(pattern: Pattern, axis: TimeAxis, directed: bool, within: Within) -> str:
    if not pattern.embeddings:
        return ""
    # One of middling length is typical, where the very first may be a freak.
    some = sorted(pattern.embeddings[:EXAMPLES_CONSIDERED], key=_duration)
    keys, times = some[len(some) // 2].vertices, some[len(some) // 2].event_times
    first, *later = (f"{keys[edge.source]}{link(directed)}{keys[edge.target]}" for edge in pattern.edges)
    elapsed = elapsed_text(times[0], times[-1], axis, within, with_unit=True)
    when = f"{elapsed} later" if len(later) == 1 else f"within {elapsed}"
    return (
        f" For example, {first} {moment_text(axis, times[0])} was followed {when} by {', then '.join(later)}."
    )
