"""Decides which column of a table holds what: its role, such as `source` or `time`."""

from __future__ import annotations

from collections.abc import Callable

from chronomotif._errors import InputError
from chronomotif_loaders._columns.ends import find_ends, suggest_ends
from chronomotif_loaders._columns.finder import RoleFinder
from chronomotif_loaders._columns.header import ReadRequest
from chronomotif_loaders._columns.headerless import guess_roles
from chronomotif_loaders._columns.names import (
    ALIASES,
    ATTRIBUTE_PREFIX,
    RATINGS,
    normalize_name,
    role_candidates,
)
from chronomotif_loaders._columns.series import series_roles
from chronomotif_loaders._columns.time_roles import (
    time_advice,
    time_by_name,
    time_by_values,
    time_like_columns,
)
from chronomotif_loaders._columns.values import present
from chronomotif_loaders._columns.wide import melt_neighbours, melt_times
from chronomotif_loaders._options import IGNORED
from chronomotif_loaders._tables.dates import looks_like_time
from chronomotif_loaders._tables.numbers import are_numbers, is_bare_number
from chronomotif_loaders._tables.table import HoldsSeriesError, RawTable, quoted

_EDGE_ROLES = ("source", "target", "time", "start", "end", "label", "weight", "id")


def assign_roles(table: RawTable, request: ReadRequest) -> None:
    """Fill in `table.roles`. A wide table is made long.

    The start of an interval has the role `time`. `clock`, `month` and `day` complete a time that is
    spread over several columns, and `end_clock` and so on complete its end.
    """
    finder = RoleFinder(table, request.options)
    if table.kind == "edges":
        _edge_roles(finder)
    elif table.kind == "vertices":
        _vertex_roles(finder, request.is_key)
    else:
        series_roles(finder)


def attribute_columns(table: RawTable) -> dict[str, int]:
    """Return the other columns of a table of vertices. One with no name is the row number that pandas writes."""
    columns: dict[str, int] = {}
    for at, name in enumerate(table.names if table.kind == "vertices" else ()):
        if at not in table.roles.values() and name and not name.startswith("Unnamed: "):
            name = (name.removeprefix(ATTRIBUTE_PREFIX) or name) if table.has_header else f"column_{at + 1}"
            columns[f"{name}_{at + 1}" if name in columns else name] = at
    return columns


def _edge_roles(finder: RoleFinder) -> None:
    table, options, roles = finder.table, finder.options, finder.table.roles
    if options.columns is not None:
        finder.by_position(_listed_roles(options.columns, table))
        finder.unwanted.update(ALIASES)
    elif not table.has_header and not roles:
        finder.by_position(guess_roles(table, options))
    for role in ("source", "target", "label", "weight", "id"):
        finder.by_option(role, getattr(options, role), f"--{role}")
    finder.time_by_option(required=True)
    if table.has_header and not melt_neighbours(table):
        find_ends(table, finder.unwanted)
    if not {"source", "target"} <= roles.keys():
        _refuse_without_ends(finder)
    if table.has_header:
        _other_edge_roles(finder)
    _id_role(finder)
    if (
        "end" in roles
        and normalize_name(table.names[roles["end"]]) == "terminus"
        and not options.end_exclusive
    ):
        table.end_exclusive = True
        table.note("an interval stops just before its terminus, as in R's networkDynamic.")


def _refuse_without_ends(finder: RoleFinder) -> None:
    """Say how to name the ends, or how to give a table that seems to be of another kind."""
    table = finder.table
    named = {role for role in ("vertex", "time", "value") if role_candidates(role, table.names)}
    if named == {"vertex", "time", "value"} and not table.roles:
        raise HoldsSeriesError(
            f"{table.name}: found no column for the source or the target, and it has those of series. Give it "
            "with --series, or name the ends with --source and --target."
        )
    remedy = suggest_ends(table)
    if "vertex" in named and table.has_header:
        remedy += ". If it is no list of edges, give it with --series or --vertices"
    finder.require("source", "target", remedy=remedy)


def _id_role(finder: RoleFinder) -> None:
    """An id is kept with the exact time of its row, so a row needs one time to keep it."""
    table, roles = finder.table, finder.table.roles
    if "time" in roles and "end" not in roles:
        found = [at for at in role_candidates("id", table.names) if at in table.free]
        if table.has_header and finder.lacks("id") and len(found) == 1:
            roles["id"] = found[0]
    elif roles.pop("id", None) is not None:
        table.warn("its ids are left out, since only a row with one time keeps its id.")


def _other_edge_roles(finder: RoleFinder) -> None:
    table, roles = finder.table, finder.table.roles
    names, sample = table.names, table.sample
    if finder.lacks("time"):
        roles.update(time_by_name(table))
    finder.by_name("label")
    finder.by_name("count")
    finder.by_name(
        "weight",
        [at for at in table.free if "weight" in normalize_name(names[at]) or are_numbers(sample[at])],
    )
    for at in table.free:
        name = normalize_name(names[at])
        # Sparse matrices and trade data call their value v, beside the ends i and j.
        if (
            name == "v"
            and normalize_name(names[roles["target"]]) == "j"
            and finder.lacks("weight")
            and are_numbers(sample[at])
        ):
            roles["weight"] = at
        # Gephi's tables give the direction in a column.
        if name == "type" and (kinds := set(map(str.lower, sample[at]))) <= {"directed", "undirected"}:
            table.settings["directed"] = "directed" in kinds
            if len(kinds) > 1 and finder.options.directed is None:
                table.warn(
                    "only some of its edges are directed, and all are read as directed. Give each of the "
                    "others a row in both directions, or add --undirected."
                )
    if finder.lacks("time") and (finder.options.weight or not melt_times(table)):
        roles.update(time_by_values(table))
    if finder.lacks("weight") and not table.wide:
        _rating_role(table)
    if finder.options.time is None and "time" not in finder.unwanted and not table.wide:
        table.other_times = time_like_columns(table)
        if table.other_times and "time" not in roles:
            table.warn(
                f"no column is read as the time, so each edge is present at every step. {time_advice(table)}"
            )


def _rating_role(table: RawTable) -> None:
    """A rating or a score is the weight, where it is numbers alone. Words would stop the load."""
    for at in table.free:
        if normalize_name(table.names[at]) not in RATINGS:
            continue
        cells = present(table.sample[at])
        if cells and all(map(is_bare_number, cells)):
            table.roles["weight"] = at
            return


def _vertex_roles(finder: RoleFinder, is_key: Callable[[str], bool]) -> None:
    table, roles, sample = finder.table, finder.table.roles, finder.table.sample
    finder.by_option("label", finder.options.vertex_label, "--vertex-label", required=not table.embedded)
    if table.embedded:
        return
    finder.by_option("vertex", finder.options.vertex, "--vertex", required=False)
    if not table.has_header:
        timed = len(sample) == 3 and all(map(looks_like_time, sample[1])) and not are_numbers(sample[2])
        for role in ("vertex", "time", "label") if timed else ("vertex", "label"):
            if finder.lacks(role) and table.free:
                roles[role] = table.free[0]
        return
    finder.by_name("label")
    _find_vertex_key(table, is_key)
    finder.require("vertex", remedy="Name it with --vertex")
    finder.time_by_option(required=False)
    # With no label that could change, a year or a date is one more attribute.
    finder.by_name(
        "time", [at for at in table.free if "label" in roles or normalize_name(table.names[at]) == "time"]
    )


def _find_vertex_key(table: RawTable, is_key: Callable[[str], bool]) -> None:
    """Among `id`, `name` and the first column, pick the one that has the keys of the other tables."""
    names, sample, free = table.names, table.sample, table.free
    is_numbered = not names[0] and are_numbers(sample[0])
    likely = [
        at for at in (*role_candidates("vertex", names), *([1, 0] if is_numbered else [0])) if at in free
    ]
    if "vertex" not in table.roles and likely:
        known = (
            at for at in likely if normalize_name(names[at]) == "vertex" or any(map(is_key, sample[at][:20]))
        )
        table.roles["vertex"] = next(known, likely[0])


def _listed_roles(columns: str, table: RawTable) -> list[str]:
    roles = []
    for word in columns.split(","):
        known = [role for role in _EDGE_ROLES if normalize_name(word) in ALIASES[role]]
        if not known and word.strip() not in (IGNORED, ""):
            raise InputError(f"--columns has {quoted(word)}. Use {', '.join(_EDGE_ROLES)}, or _ to skip one.")
        roles.append({"start": "time"}.get(known[0], known[0]) if known else IGNORED)
    if twice := [role for role in roles if role != IGNORED and roles.count(role) > 1]:
        raise InputError(f"--columns names the {twice[0]} twice. Use _ to skip a column.")
    if "source" not in roles or "target" not in roles or ("end" in roles and "time" not in roles):
        raise InputError("--columns needs a source and a target, and a start if it has an end.")
    if any(role != IGNORED for role in roles[len(table.names) :]):
        raise table.error(f"--columns names {len(roles)} columns, and it has {len(table.names)}. Name fewer.")
    return roles
