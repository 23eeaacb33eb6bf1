import os
import subprocess
import sys
import zipfile
from pathlib import Path

from chronomotif._api import demo
from chronomotif._store.graphs.storing import store_graph
from support.graphs import graph_of

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_every_file_and_its_demo_runs_again_outside_the_checkout(home, db, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    installed = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed)
        packed = set(wheel.namelist())
    for folder in (ROOT / "platform", ROOT / "loaders", ROOT / "cypher"):
        files = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
        assert {path.relative_to(folder).as_posix() for path in files} <= packed

    def python(*arguments):
        variables = os.environ | {"PYTHONPATH": str(installed), "CHRONOMOTIF_HOME": str(home)}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=variables, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert python("-c", "import chronomotif; print(chronomotif.__file__)").startswith(str(installed))
    # What an earlier demo left.
    earlier = store_graph(db._connection, demo.DEMO_DAYS, graph_of(["ab"]), demo._ORIGIN, replace=True)
    printed = python("-m", "chronomotif", "demo")
    assert printed.count("Overview") == 1
    assert printed.index("Overview") < printed.index(" 1. ") < printed.index("Try next")
    assert "Not tested" not in printed
    assert len(printed.splitlines()) < 70
    assert len(printed.splitlines()[-1]) < 100
    assert db.info(demo.DEMO_DAYS)["id"] != earlier.id
