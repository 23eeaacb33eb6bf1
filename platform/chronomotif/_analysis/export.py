"""A run as a file for other tools."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chronomotif._analysis.complete import in_memory, with_everything
from chronomotif._analysis.frames import embedding_frame, pattern_frame
from chronomotif._errors import InputError
from chronomotif._feedback import note
from chronomotif._files import FilePath, replacing
from chronomotif._mining.view import RunView
from chronomotif._model.pattern import EVENT_FIELDS
from chronomotif._model.record import PatternList
from chronomotif._text import as_json, csv_lines, printable


def export_run(view: RunView, file: FilePath, *, everything: bool = False) -> Path:
    path = Path(file)
    if (write := _WRITERS.get(path.suffix.lower())) is None:
        raise InputError(
            f"A run is exported to a file that ends in {', '.join(_WRITERS)}, not to {path.name!r}."
        )
    with replacing(path) as draft:
        summary = view.record.summary
        if everything:
            view = with_everything(view)
        elif summary["embeddings_stored"] < summary["embeddings"]:
            kept = f"{summary['embeddings_stored']:,} of {summary['embeddings']:,}"
            note(
                f"The run kept {kept} embeddings, and those are exported. --all finds and exports the rest too."
            )
        write(view, draft)
    return path


def _lists(view: RunView) -> list[PatternList]:
    return [in_memory(patterns) for patterns in (view.patterns, view.parents) if patterns is not None]


def _table(view: RunView) -> pd.DataFrame:
    """Return a row for each embedding, with its pattern beside it. A pattern with none kept has one row."""
    tables = []
    for patterns in _lists(view):
        table = pattern_frame(patterns).rename(columns={"id": "pattern"}).astype({"pattern": str})
        shapes = (pattern.to_dict() for pattern in patterns.take(np.arange(len(patterns)), 0))
        table["shape"] = [as_json({part: shape[part] for part in ("vertices", "edges")}) for shape in shapes]
        tables.append(table.merge(embedding_frame(patterns, view.axis), "left", on="pattern"))
    table = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
    return table.astype({"embedding": "Int64", "counted": "boolean"})


def _write_csv(view: RunView, path: Path) -> None:
    table = _table(view)
    # The mark makes Excel read the file as UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.writelines(csv_lines(table.columns, table.astype(object).where(table.notna(), None).to_numpy()))


def _write_parquet(view: RunView, path: Path) -> None:
    table = _table(view)
    table.attrs = json.loads(as_json(view.header()))
    table.to_parquet(path, index=False)


def _write_json(view: RunView, path: Path) -> None:
    run, times = view.to_dict(), view.axis.values
    for pattern in (*run["patterns"], *run.get(f"{view.miner.parent_key}s", ())):
        for embedding in pattern["embeddings"]:
            embedding["times"] = [[times[first], times[last]] for first, last in embedding["spans"]]
    path.write_text(as_json(run) + "\n", encoding="utf-8")


def _write_graphml(view: RunView, path: Path) -> None:
    """Write patterns, embeddings and vertices as nodes, linked as they are in the database."""
    import networkx as nx

    graph = nx.DiGraph(**_xml_values({"run": view.record.id, "options": view.record.options}))
    for row in _table(view).to_dict("records"):
        own = {
            name: row.pop(name) for name in ("embedding", "vertices", "start_times", "end_times", "counted")
        }
        own |= {name: row.pop(name) for name in EVENT_FIELDS if name in row}
        pattern = f"pattern:{row['pattern']}"
        # An entry of an overview has a `kind` of its own, which its name repeats.
        graph.add_node(pattern, **_xml_values(row | {"kind": "pattern"}))
        if isinstance(parent := row.get(view.miner.parent_key), str):
            graph.add_edge(pattern, f"pattern:{parent}", type="REFINES")
        if isinstance(members := own.pop("vertices"), list):
            embedding = f"embedding:{row['pattern']}/{own['embedding']}"
            graph.add_node(embedding, kind="embedding", **_xml_values(own))
            graph.add_edge(pattern, embedding, type="HAS_EMBEDDING")
            for position, key in enumerate(map(printable, members)):
                graph.add_node(f"vertex:{key}", kind="vertex", key=key, name=key)
                graph.add_edge(embedding, f"vertex:{key}", type="MAPS", position=position)
    nx.write_graphml_xml(graph, path)


def _xml_values(values: dict[str, Any]) -> dict[str, Any]:
    """GraphML has no null and no list, and XML no control characters."""
    flat = {
        name: as_json(value) if isinstance(value, list | dict) else value for name, value in values.items()
    }
    return {name: printable(v) if isinstance(v, str) else v for name, v in flat.items() if not pd.isna(v)}


_WRITERS: dict[str, Callable[[RunView, Path], None]] = {
    ".csv": _write_csv,
    ".json": _write_json,
    ".parquet": _write_parquet,
    ".graphml": _write_graphml,
}
