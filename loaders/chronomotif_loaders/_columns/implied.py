"""Takes from a table of edges what its columns only imply: a direction, kinds of row, and classes of vertices.

`discover` has one chance to see all of the data, so it asks for these. A load takes them only from its options.
"""

from __future__ import annotations

import re
from itertools import combinations

from chronomotif_loaders._columns.names import name_stem, name_words, normalize_name
from chronomotif_loaders._columns.values import are_amounts, determines, present, shared_keys
from chronomotif_loaders._options import ReadOptions
from chronomotif_loaders._tables.dates import are_dates
from chronomotif_loaders._tables.numbers import are_numbers
from chronomotif_loaders._tables.table import RawTable, quoted

CLASS_ROLES = {"source": "source_class", "target": "target_class"}
"""The role of the column that holds the class of each end."""

MAX_KINDS = 50
MAX_COLUMNS_COMPARED = 20

# English names the parties to an act by their endings: payer and payee, rater and rated, actor and recipient.
_GIVING = re.compile(r"from|orig|origin|subject|[a-z]{2,}(er|or|ing)s?")
_TAKING = re.compile(r"to|dest|destination|object|receivers?|recipients?|[a-z]{2,}(ee|ed)s?")
_PEER = re.compile(r"(other|another|peer|partner|neighbou?r|co(author|worker|star|sponsor))s?")
_KIND = re.compile(r"[a-z]*(type|kind|category|behaviou?r|action|activity)|act|event")


def take_implied(table: RawTable, options: ReadOptions) -> None:
    """Give more columns a role, and record in `table.implied` the options that would read the table so."""
    if options.directed is None and "directed" not in table.settings and table.has_header:
        _take_direction(table, options)
    # Whoever lists the columns has said which of them to skip.
    if options.columns is not None or table.wide:
        return
    _take_classes(table)
    if options.label is None and "label" not in table.roles and table.has_header:
        _take_label(table)


def _take_direction(table: RawTable, options: ReadOptions) -> None:
    source = table.roles["source"]
    target = table.roles["target"]
    source_part = _part_played(table.names[source], table.names[target])
    target_part = _part_played(table.names[target], table.names[source])
    if source_part is None or target_part is None:
        return
    if (source_part, target_part) == ("takes", "gives") and not options.names_columns:
        source, target = target, source
        table.roles.update(source=source, target=target)
        table.implied.update(source=table.names[source], target=table.names[target])
    table.implied["directed"] = True
    table.note(
        f"its names imply a direction, so edges run from {quoted(table.names[source])} to "
        f"{quoted(table.names[target])}. --undirected overrides that."
    )


def _part_played(name: str, other_name: str) -> str | None:
    """Tell whether an end "gives" or "takes", by the words of its name that the other end's name lacks."""
    others = {*name_words(other_name), name_stem(other_name)}
    words = [word for word in (*name_words(name), name_stem(name)) if word not in others]
    if any(map(_PEER.fullmatch, words)):
        return None
    if any(map(_TAKING.fullmatch, words)):
        return "takes"
    return "gives" if any(map(_GIVING.fullmatch, words)) else None


def _take_classes(table: RawTable) -> None:
    """Find two columns that say the same of a vertex, whichever end it is, such as its class or department."""
    sample = table.sample
    keys = sample[table.roles["source"]] + sample[table.roles["target"]]
    key_count = len(set(keys))
    # Any column agrees with keys that do not recur.
    if 2 * key_count > len(keys):
        return
    for first, second in combinations(table.free[:MAX_COLUMNS_COMPARED], 2):
        values = sample[first] + sample[second]
        is_class = 2 <= len(set(present(values))) <= key_count / 2 and not are_amounts(values)
        if is_class and shared_keys(sample[first], sample[second]) and determines(keys, values):
            table.roles[CLASS_ROLES["source"]] = first
            table.roles[CLASS_ROLES["target"]] = second
            table.class_attribute = _attribute_name(table, first, second)
            table.note(
                f"two columns describe the ends of each row, so they are read as the vertex attribute "
                f"{quoted(table.class_attribute)}. To skip them, list the others with --columns."
            )
            return


def _attribute_name(table: RawTable, first: int, second: int) -> str:
    """Name the attribute by the words that both columns have, as in source_team and target_team."""
    others = name_words(table.names[second])
    shared = [word for word in name_words(table.names[first]) if word in others]
    return "_".join(shared) if shared and table.has_header else "class"


def _take_label(table: RawTable) -> None:
    found = [at for at in table.free if _holds_kinds(table.names[at], table.sample[at])]
    if not found:
        return
    table.roles["label"] = found[0]
    table.implied["label"] = table.names[found[0]]
    others = "".join(f" {table.flags(label=at)} takes another." for at in found[1:2])
    table.note(
        f"{quoted(table.names[found[0]])} has kinds of row, so it is read as the label.{others} "
        "--label _ reads none."
    )


def _holds_kinds(name: str, cells: list[str]) -> bool:
    if not _KIND.fullmatch(normalize_name(name)) or are_numbers(cells) or are_dates(cells):
        return False
    kinds = set(map(str.lower, present(cells)))
    # In Gephi's tables, the column Type gives the direction.
    return 2 <= len(kinds) <= MAX_KINDS and kinds != {"directed", "undirected"}
