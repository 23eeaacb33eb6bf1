"""Recognises columns by their names. Each role's aliases are listed best first."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from chronomotif_loaders._options import ReadOptions
from chronomotif_loaders._tables.table import TableKind

COUNT = "row_count"
"""The column in which an export says how many rows were merged into an event."""

ATTRIBUTE_PREFIX = "attr_"
"""Marks a column as an attribute, whatever the rest of its name."""

TABLE_NAMES = {"edges": ("edges", "links"), "vertices": ("vertices", "nodes"), "series": ("series",)}
"""What a sheet, or a list in JSON, is called if it holds such a table."""

TOTAL = r"^(grand |sub-? ?)?(totals?|totale|sum|summe|gesamt|insgesamt|average|mean):?$"
"""Matches the name of a row or a column that sums up the others."""

RATINGS = ("rating", "ratings", "score", "sign", "vote", "stars", "polarity", "sentiment")
"""Columns that are the weight where nothing else is. Rows may hold these words too, so they mark no header."""

_ALIASES = {
    "source": "source src from sender fromnodeid startid caller actor exporter origin payer tail ego subject "
    "u i reporter regulator tf bait citing follower",
    "target": "target dst to dest destination tgt trg recipient receiver tonodeid endid callee importer "
    "payee head alter object v j "
    "recipients receivers targets sink partner prey cited followee followed",
    "time": "time timestamp datetime date t ts unixts unixtime epoch when timestep timepoint step snapshot "
    "period day week month quarter year",
    "start": "start starttime startdate begin begintime onset tstart validfrom since from",
    "end": "end endtime enddate stop stoptime terminus tend validto until finish to",
    "label": "label edgelabel vertexlabel nodelabel relation",
    "weight": "weight weights edgeweight w value amount",
    "count": "rowcount",
    "id": "id",
    "vertex": "vertex node id key nodeid vertexid gene geneid orf ticker symbol entity name",
    "value": "value val values",
    "group": "group",
}
ALIASES = {role: tuple(names.split()) for role, names in _ALIASES.items()}
_UNIT = re.compile(r"\s*[(\[].*[)\]]\s*$")
_PAIRS: tuple[tuple[str, str], ...] = (
    ("1", "2"),
    ("a", "b"),
    ("from", "to"),
    ("source", "target"),
    ("src", "dst"),
    ("i", "j"),
)
_PAIRS += (("x", "y"), ("origin", "dest"), ("orig", "dest"), ("sender", "receiver"), ("o", "d"))


def normalize_name(name: str) -> str:
    """Drop case, punctuation and a unit, so that 'Start_Time (UTC)' becomes 'starttime'."""
    name = unicodedata.normalize("NFKC", name[:200]).casefold()
    return re.sub(r"[\W_]+", "", _UNIT.sub("", name) or name)


def name_words(name: str) -> list[str]:
    """Split a name into its words, so that 'fromAccount_ID' becomes 'from', 'account' and 'id'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    return re.findall(r"[^\W\d_]+", spaced.casefold())


def name_stem(name: str) -> str:
    """Drop what only says that a column has keys, so that 'Sender_Account_ID' becomes 'sender'."""
    return re.sub(
        r"(?<=..)(node|vertex|user|account|entity)?(id|name|key)?$", "", normalize_name(name), count=1
    )


def is_total(cell: str) -> bool:
    return bool(re.match(TOTAL, cell, re.IGNORECASE))


def role_candidates(role: str, names: Sequence[str]) -> list[int]:
    """Return the columns that might have this role, best first."""
    rank = {alias: at for at, alias in enumerate(ALIASES[role])}
    found = []
    for column, name in enumerate(map(normalize_name, names)):
        if role in ("source", "target") and name not in rank:
            name = name_stem(name)
        if name in rank:
            found.append((rank[name], column))
    return [column for _, column in sorted(found)]


def find_column(wanted: str, names: Sequence[str]) -> int | None:
    """Return the column that an option names: exactly, or else in any case and spacing."""
    if wanted in names:
        return names.index(wanted)
    similar = [
        column for column, name in enumerate(names) if normalize_name(name) == normalize_name(wanted) != ""
    ]
    return similar[0] if len(similar) == 1 else None


def paired_columns(names: Sequence[str]) -> list[tuple[int, int]]:
    """Find the pairs of columns that are named like node1 and node2, or from_bank and to_bank."""
    position = {name: column for column, name in reversed(list(enumerate(map(normalize_name, names))))}
    pairs = []
    for first, second in _PAIRS:
        for name, column in position.items():
            stems = [(name.removesuffix(first), "{}" + second)]
            stems += [(name.removeprefix(first), second + "{}")] if len(first) > 1 else []
            if inner := re.fullmatch(rf"([^\W\d]+){first}(id|name|code)", name):
                stems.append((inner[1], "{}" + second + inner[2]))
            for stem, other in stems:
                is_word = stem != name and re.fullmatch(r"[^\W\d]{2,}[23]?", stem)
                if is_word and stem not in ALIASES["time"] and other.format(stem) in position:
                    pairs.append((column, position[other.format(stem)]))
    return list(dict.fromkeys(pairs))


def names_the_keys(row: Sequence[str], kind: TableKind, options: ReadOptions) -> bool:
    """Tell whether a row has the names that make it the header of such a table."""

    def has(role: str, given: str | None) -> bool:
        return bool(role_candidates(role, row)) or (given is not None and find_column(given, row) is not None)

    if kind == "edges":
        return has("source", options.source) and has("target", options.target)
    if kind == "vertices":
        return has("vertex", options.vertex)
    return len(row) > 1 and (has("vertex", options.vertex) or has("time", options.time))
