"""A miner needs nothing but the contract, and nothing outside its folder names it."""

import ast
import re
from pathlib import Path

import pandas as pd
import pytest

import chronomotif
from chronomotif._miners import registry
from support.toy_miner import BusyMiner

PACKAGE = Path(chronomotif.__file__).parent
ROWS = [("a", "b", t) for t in range(5)] + [(u, v, t) for u, v in ("bc", "cd") for t in range(3)]


@pytest.fixture
def registered():
    registry.register(BusyMiner)
    yield
    del registry.MINERS["busy"]


def test_a_miner_from_outside_mines_stores_shows_exports_and_reports(registered, cli, db, name, tmp_path):
    db.load(name, pd.DataFrame(ROWS, columns=["source", "target", "time"]))
    try:
        assert "--min-steps" in cli("mine", "busy", "--help").out
        run = cli("mine", "busy", name, "--min-steps", 3, "--shuffles", 19, "--format", "json").json
        assert {(p["steps"], p["support"]) for p in run["patterns"]} == {(5, 1), (3, 2)}
        assert all(0 < p["p_adjusted"] <= 1 for p in run["patterns"])
        stored = "MATCH (:Run {id: $run})-[:FOUND]->(p:BusyPair)-[:HAS_EMBEDDING]->() RETURN count(*) AS n"
        assert db.query(stored, {"run": run["run"]})["n"].tolist() == [3]
        assert "Each row is a number of steps" in cli("patterns", run["run"]).out
        pattern = next(p["id"] for p in run["patterns"] if p["steps"] == 3)
        assert "2 pairs are present at 3 steps." in cli("show", pattern, "--plot", tmp_path / "one.svg").out
        assert "<svg" in (tmp_path / "one.svg").read_text(encoding="utf-8")
        assert cli("export", run["run"], tmp_path / "run.csv").status == 0
        assert sorted(pd.read_csv(tmp_path / "run.csv")["steps"]) == [3, 3, 5]
        assert cli("report", run["run"], tmp_path / "run.html").status == 0
        assert "2 pairs are present at 3 steps." in (tmp_path / "run.html").read_text(encoding="utf-8")
        assert db.check() == []
    finally:
        db.drop(name)


def test_no_code_outside_its_folder_asks_for_a_miner_by_name():
    """`lint-imports` sees imports, and this sees a name that is compared with or looked up."""
    # "events" is also one of a graph's sizes, and "overview" a key in the JSON of `discover`.
    names = {
        text for miner in registry.MINERS.values() for text in (miner.example._name, miner.node_label)
    } - {"events", "overview"}
    naming = [
        f"{path.relative_to(PACKAGE)}:{node.lineno}"
        for path in PACKAGE.rglob("*.py")
        if "_miners" not in path.parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and node.value in names
    ]
    assert naming == []


def test_all_compiled_code_is_in_a_kernels_folder():
    """The compile cache is keyed by the sources there."""
    declares = re.compile(r"^from chronomotif\._mining\.kernels\.jit import", re.MULTILINE)
    files = [path for path in PACKAGE.rglob("*.py") if declares.search(path.read_text(encoding="utf-8"))]
    assert {path.parent.name for path in files} == {"kernels"}


def test_kernels_import_only_what_their_cache_is_keyed_by():
    # Errors, notes and the cache's folder never reach machine code.
    shared = ("_mining.kernels", "_model.arrays", "_errors", "_feedback", "_server.home", "_server.locks")
    strays = []
    for path in PACKAGE.rglob("kernels/*.py"):
        allowed = tuple(
            f"chronomotif.{name}" for name in (*shared, ".".join(path.parent.relative_to(PACKAGE).parts))
        )
        imports = (
            node
            for node in ast.parse(path.read_text(encoding="utf-8")).body
            if isinstance(node, ast.ImportFrom)
        )
        strays += [
            (path.name, node.module)
            for node in imports
            if node.module.startswith("chronomotif")
            and not f"{node.module}.{node.names[0].name}".startswith(allowed)
        ]
    assert strays == []
