"""An event motif as a finding: what happens, to what share of rows, against what, and one example."""

from __future__ import annotations

from dataclasses import dataclass

from chronomotif._miners.events.labels import SIGN_NAMES
from chronomotif._mining.contract import against_chance
from chronomotif._mining.time_words import moment_text
from chronomotif._mining.window import Within, elapsed_text, window_text
from chronomotif._mining.words import link, listed, share_text
from chronomotif._model.axis import TimeAxis
from chronomotif._model.pattern import Embedding, Pattern


@dataclass(frozen=True)
class _Reaction:
    """`point` opens the sentence. `sequel` says what follows a row, with `{row}` for the later one."""

    point: str
    sequel: str


_DIRECTED = {
    "ab ba": _Reaction("Members answer each other", "get {row} in reply"),
    "ab bc": _Reaction(
        "Members pass things on", "are followed by {row} from their receiver to a third member"
    ),
    "ab cb": _Reaction(
        "Several members turn to the same one",
        "are followed by {row} from another sender to the same receiver",
    ),
    "ab ca": _Reaction(
        "Members that act draw others to them", "are followed by {row} from a third member to their sender"
    ),
    "ab bc ca": _Reaction(
        "Things go round in rings of three",
        "are passed on to a third member, and from there back to their sender",
    ),
    "ab bc ac": _Reaction(
        "What is passed on is then sent directly",
        "are passed on to a third member, whom their sender then reaches too",
    ),
    "ab ac bc": _Reaction(
        "Two who hear from one member get in touch",
        "are followed by one to a second receiver, and then by one from the first receiver to the second",
    ),
    "ab ac cb": _Reaction(
        "Two who hear from one member get in touch",
        "are followed by one to a second receiver, and then by one from the second receiver to the first",
    ),
    "ab cb ac": _Reaction(
        "Two who turn to one member get in touch",
        "are followed by one from a second sender, and then by one from the first sender to the second",
    ),
    "ab cb ca": _Reaction(
        "Two who turn to one member get in touch",
        "are followed by one from a second sender, and then by one from the second sender to the first",
    ),
    "ab ca cb": _Reaction(
        "A third member joins in with both sides",
        "are followed by rows from a third member to their sender and then to their receiver",
    ),
    "ab ca bc": _Reaction(
        "Three members deal in a circle",
        "are followed by one from a third member to their sender, and then by one from their receiver to that member",
    ),
}
_UNDIRECTED = {
    "ab ac": _Reaction(
        "One contact leads to another", "are followed by {row} between one of the two and a third member"
    ),
    "ab ac bc": _Reaction(
        "Members meet in threes", "are followed by rows of both members with the same third one"
    ),
}
_ANY_OTHER = _Reaction("Rows follow each other in a fixed order", "start it")


def finding_text(pattern: Pattern, axis: TimeAxis, directed: bool, within: Within) -> str:
    reaction = (_DIRECTED if directed else _UNDIRECTED).get(pattern.measures["code"], _ANY_OTHER)
    window = window_text(within, axis, with_unit=True)
    example = _example(pattern, axis, directed, within)
    if "expected_share" not in pattern.measures:
        count = f"{pattern.embedding_count:,} times within {window}"
        return f"{reaction.point}: {count}, {against_chance(pattern)}.{example}"
    first_label, later_label = (_label_of(pattern, row) for row in (0, 1))
    later = f"one that is {_label_text(later_label)}" if later_label else "one"
    sequel = reaction.sequel.format(row=later).replace("get one in reply", "get a reply")
    share = share_text(pattern.measures["share"])
    expected = pattern.measures["expected_share"]
    by_chance = share_text(expected) if expected else "almost none"
    return (
        f"{_point(pattern, reaction)}: {share} of {_first_rows(pattern, first_label, directed)} {sequel}"
        f"{_third_member(pattern)} within {window}, where the members' own habits would give {by_chance}.{example}"
    )


def _point(pattern: Pattern, reaction: _Reaction) -> str:
    first, later = (_label_of(pattern, row) for row in (0, 1))
    if first and later:
        verb = "are answered with" if pattern.measures["code"] == "ab ba" else "lead to"
        point = f"{_label_text(first)} rows {verb} {_label_text(later)} ones"
        return point[0].upper() + point[1:]
    if any(vertex.label for vertex in pattern.vertices):
        return f"{reaction.point}, and some kinds more than others"
    return reaction.point


def _first_rows(pattern: Pattern, label: str | None, directed: bool) -> str:
    """Name the rows that the share is of."""
    rows = f"{_label_text(label)} rows" if label else "rows"
    source, target = (vertex.label for vertex in pattern.vertices[:2])
    if not any(vertex.label for vertex in pattern.vertices):
        return rows
    source, target = (repr(each) if each else "a member of no kind" for each in (source, target))
    return f"{rows} from {source} to {target}" if directed else f"{rows} between {source} and {target}"


def _third_member(pattern: Pattern) -> str:
    labels = [repr(vertex.label) for vertex in pattern.vertices[2:] if vertex.label]
    return f", who is {listed(labels)}," if labels else ""


def _label_of(pattern: Pattern, row: int) -> str | None:
    return next(iter(pattern.edges[row].sequence), None)


def _label_text(label: str) -> str:
    return label if label in SIGN_NAMES else repr(label)


def _example(pattern: Pattern, axis: TimeAxis, directed: bool, within: Within) -> str:
    if not pattern.embeddings:
        return ""
    found: Embedding = pattern.embeddings[0]
    rows = [
        f"{found.vertices[edge.source]}{link(directed)}{found.vertices[edge.target]}"
        for edge in pattern.edges
    ]
    first, last = found.event_times[0], found.event_times[-1]
    elapsed = elapsed_text(first, last, axis, within, with_unit=True)
    when = f"{elapsed} later" if len(rows) == 2 else f"within {elapsed}"
    return f" For example, {rows[0]} {moment_text(axis, first)} was followed {when} by {', then '.join(rows[1:])}."
