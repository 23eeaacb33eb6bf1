"""Finds the columns that make up the time, which may be spread over several."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from chronomotif_loaders._columns.names import normalize_name, role_candidates
from chronomotif_loaders._columns.values import (
    are_time_labels,
    are_times,
    are_unix_times,
    are_years,
    integers,
    present,
)
from chronomotif_loaders._tables.dates import are_dates, clock_seconds
from chronomotif_loaders._tables.table import RawTable, listed, quoted

_PARTS_OF_A_YEAR = ("day", "week", "month", "quarter")
_DIGIT_DATE = re.compile(r"(18|19|20)[0-9]{2}[01][0-9][0-3][0-9]")
_PART_SPELLINGS = {
    "yearday": "dayofyear doy yday julianday",
    "day": "dayofmonth monthday mday dom dy day",
    "week": "weekofyear weeknumber wk week",
    "month": "monthofyear monthnumber mnth mon mo month",
    "quarter": "qtr quarter",
    "year": "yr year",
}
_PARTS = {spelling: part for part, spellings in _PART_SPELLINGS.items() for spelling in spellings.split()}
_PART = re.compile(rf"(.*?)({'|'.join(_PARTS)})")
_ROUNDS = re.compile(
    r"(wave|round|season|semester|frame|tick|slice|window|snapshot|timeslice|timewindow|timebin|timeindex|timeid|"
    r"yr|hour|minute|iteration)(id|no|num|number|index|idx)?|(time|step|day|week|period)(id|no|num|number|index|idx)"
)
_ELAPSED = re.compile(r"(elapsed)?(seconds?|secs?|minutes|mins|milliseconds|ms)")
_TIME_LIKE = re.compile(
    r"time|date|year|(?<![a-z])(at|on|ts|day|week|month|session|phase|stage|visit|term|cycle|episode)$",
    re.IGNORECASE,
)


def time_by_name(table: RawTable) -> dict[str, int]:
    """Return the roles `time` and `end` among the free columns, and those that complete them."""
    names, free = _with_plain_parts(table), set(table.free)
    times, starts, ends = (
        [at for at in role_candidates(role, names) if at in free] for role in ("time", "start", "end")
    )
    is_named_time = any(names[at] == "time" for at in times)
    if starts and ends and not is_named_time:
        roles = _time_parts(table, names, starts, times)
        end = _time_parts(table, names, ends, starts + times)
        roles |= {"end" if role == "time" else f"end_{role}": at for role, at in end.items()}
    elif times or starts:
        roles = _time_parts(table, names, times or starts, times)
        ends = [at for at in ends if names[at] != "to"]
        if is_named_time and ends and not starts and "clock" not in roles:
            table.check_unique(ends, "")
            roles["end"] = ends[0]
    else:
        return {}
    _warn_of_cyclic_time(
        table, names, roles["time"], [at for at in (*times, *starts) if at not in roles.values()]
    )
    return roles


def time_by_values(table: RawTable) -> dict[str, int]:
    """Return the time of a table in which no column has a usual name for it, if one column is plainly that."""
    names, sample = table.names, table.sample
    free = [at for at in table.free if names[at] or are_dates(sample[at])]
    if dated := [at for at in free if are_dates(sample[at])]:
        return {"time": dated[0]} if len(dated) == 1 else {}
    plain = [
        at
        for at in free
        if (_ROUNDS.fullmatch(normalize_name(names[at])) and present(sample[at]) and are_times(sample[at]))
        or (_TIME_LIKE.search(names[at]) and (are_unix_times(sample[at]) or are_years(sample[at])))
    ]
    if not plain and table.kind == "edges":
        plain = [at for at in free if _counts_elapsed_time(names[at], sample[at])]
    if len(plain) != 1 or not all(sample[plain[0]]):
        return {}
    if table.kind == "edges":
        table.note(f"its time is found as if by {table.flags(time=plain[0])}. --time _ reads no time.")
    return {"time": plain[0]}


def _counts_elapsed_time(name: str, cells: Sequence[str]) -> bool:
    """A column named for a unit of time is a clock if it only rises. Otherwise it may be a duration."""
    if not _ELAPSED.fullmatch(normalize_name(name)):
        return False
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        return False
    return len(set(numbers)) > 2 and numbers == sorted(numbers)


def time_like_columns(table: RawTable) -> list[int]:
    """Return the free columns of a table of edges that might be times."""
    names, sample = table.names, table.sample
    pairs = list(zip(sample[table.roles["source"]], sample[table.roles["target"]], strict=True))
    has_repeats = len(set(pairs)) < len(pairs)

    def looks_like_times(at: int) -> bool:
        cells = sample[at]
        if are_dates(cells) or _TIME_LIKE.search(names[at]) or _ROUNDS.fullmatch(normalize_name(names[at])):
            return True
        if (
            not len(set(cells)) > 1
            or names[at] in ("", "Unnamed: 0")
            or normalize_name(names[at]).endswith("id")
        ):
            return False
        if are_years(cells) or are_unix_times(cells) or are_time_labels(cells):
            return True
        # A counter that tells the repeats of each pair apart may number the snapshots.
        is_counter = bool(numbers := integers(cells)) and numbers == sorted(numbers)
        return has_repeats and is_counter and len(set(zip(pairs, cells, strict=True))) == len(pairs)

    return [at for at in table.free[:100] if looks_like_times(at)]


def time_advice(table: RawTable) -> str:
    """Say how to take the time from one of `table.other_times`."""
    choices = [
        table.flags(time=at) + " --step observed" * (not are_times(table.sample[at]))
        for at in table.other_times[:3]
    ]
    return f"If the time is in {listed(table.names[at] for at in table.other_times[:3])}, add {' or '.join(choices)}."


def _with_plain_parts(table: RawTable) -> list[str]:
    """Normalize the names. Beside a year, day_of_month or flight_day is just the day."""
    names = list(map(normalize_name, table.names))
    found: dict[str, dict[str, int]] = defaultdict(dict)
    for at in table.free[:100]:
        match = _PART.fullmatch(names[at])
        if match and (integers(table.sample[at]) or _PARTS[match[2]] in ("month", "quarter")):
            found[match[1]].setdefault(_PARTS[match[2]], at)
    dates = {prefix: parts for prefix, parts in found.items() if "year" in parts and len(parts) > 1}
    has_own_time = bool(role_candidates("time", names))
    parts = dates.get("") or (next(iter(dates.values())) if len(dates) == 1 and not has_own_time else {})
    for part, at in parts.items():
        names = ["" if name == part else name for name in names]
        names[at] = part
    return names


def _time_parts(table: RawTable, names: list[str], own: list[int], days: list[int]) -> dict[str, int]:
    """Compose one time from its `own` columns, best first. A time of day may take its date from `days`."""
    sample = table.sample
    clock = next((at for at in own if _has_clocks(sample[at])), None)
    if clock is not None:
        others = [at for at in table.free if are_dates(sample[at])]
        dates = (at for at in (*own, *days, *others * (len(others) == 1)) if _has_dates(sample[at]))
        if (date := next(dates, None)) is not None:
            return {"time": date, "clock": clock}
        parts = {names[at]: at for at in reversed(days)}
        if {"year", "month", "day"} <= parts.keys():
            return {"time": parts["year"], "month": parts["month"], "day": parts["day"], "clock": clock}
    table.check_unique(own, "time")
    parts, finest = {names[at]: at for at in reversed(own)}, names[own[0]]
    if (
        finest not in (*_PARTS_OF_A_YEAR, "year")
        or "year" not in parts
        or any(are_dates(sample[at]) for at in own)
    ):
        return {"time": own[0]}
    year = {"time": parts["year"]}
    if finest == "day" and "month" in parts:
        return year | {"month": parts["month"], "day": parts["day"]}
    if "yearday" in names or (finest == "day" and max(integers(sample[parts["day"]]), default=0) > 31):
        return year | {"yearday": names.index("yearday") if "yearday" in names else parts["day"]}
    if finest == "year":
        return year
    # A full date in the same years says more than the month or the quarter.
    for at in table.free if table.kind == "edges" else ():
        if are_dates(sample[at]) and all(map(str.__contains__, sample[at], sample[parts["year"]])):
            return {"time": at}
    if finest == "day":
        choices = " or ".join(table.flags(time=parts[part]) for part in ("year", "day"))
        raise table.error(f"it has both a year and a day, but no month. Pick one with {choices}.")
    return year | {finest: parts[finest]}


def _has_clocks(cells: Sequence[str]) -> bool:
    return any(clock_seconds(cell) is not None for cell in present(cells)[:1])


def _has_dates(cells: Sequence[str]) -> bool:
    return are_dates(cells) or any(map(_DIGIT_DATE.fullmatch, present(cells)[:1]))


def _warn_of_cyclic_time(table: RawTable, names: list[str], chosen: int, unused: list[int]) -> None:
    """A time of day comes round again each day, a day each month, and a period each year."""
    cells = table.sample[chosen]
    if not _has_clocks(cells):
        longer = {"period": "year", "day": "month"}.get(names[chosen])
        is_cyclic = not are_dates(cells) and (longer == "year" or max(integers(cells), default=0) <= 31)
        unused = [at for at in unused if is_cyclic and names[at] == longer]
    if unused:
        table.warn(
            f"the time is {quoted(table.names[chosen])} alone, so rows that differ in "
            f"{listed(table.names[at] for at in unused)} share steps. Put the whole time in one column, or pick "
            "one with --time."
        )


def is_calendar_part(name: str) -> bool:
    return normalize_name(name) in (
        *_PARTS_OF_A_YEAR,
        "year",
        "dayofmonth",
        "dayofyear",
        "dayofweek",
        "weekday",
    )
