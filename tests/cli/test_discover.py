"""`discover` as a command: the overview comes first, and is stored with its members."""

import csv
import io
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import chronomotif
from chronomotif._cli import run
from support.commands import variables_of

QUICK = ("--effort", "quick")
HOSTILE = "<script>'[b]"
TEAMS = [[HOSTILE, *(f"a{n}" for n in range(1, 10))], [f"b{n}" for n in range(10)]]
BUSY_DAY = "2024-02-10"

# Says which heavy steps had been taken when the overview was printed, and then stops the command.
WATCHER = """
import sys
from chronomotif._cli import discovering, run

def stop(overview, format):
    print(overview.entries[0].kind, "numba" in sys.modules)
    raise KeyboardInterrupt

discovering._print_overview = stop
run(sys.argv[1:])
"""


def teams():
    """Two teams that talk mostly among themselves for 80 days, and far more on one of them."""
    random = np.random.default_rng(0)
    days = [*pd.date_range("2024-01-01", periods=80).repeat(15), *[pd.Timestamp(BUSY_DAY)] * 200]
    pools = [*TEAMS * 8, TEAMS[0] + TEAMS[1]]
    rows = [(*random.choice(pools[random.integers(len(pools))], 2, replace=False), day) for day in days]
    return pd.DataFrame(rows, columns=["u", "v", "time"])


def of_kind(overview, kind):
    return [entry for entry in overview if entry["kind"] == kind]


@pytest.fixture(scope="module")
def found(db):
    found = db.discover(teams(), name="discover-teams", effort="quick", directed=False)
    yield found
    db.drop("discover-teams")


@pytest.fixture(scope="module")
def overview_run(found):
    return found.overview[0]["id"].partition("/")[0]


@pytest.fixture
def file(tmp_path, name):
    teams().to_csv(path := tmp_path / f"{name}.csv", index=False)
    return path


def test_the_overview_leads_the_text_the_json_and_the_pages(found, tmp_path):
    summary = found.overview[0]
    assert summary["kind"] == "summary"
    assert found.to_dict()["overview"] == found.overview
    assert str(found).startswith("Overview\n  - " + summary["text"][:20])
    assert list(found) == found.findings
    page = found.report(tmp_path / "page.html").read_text(encoding="utf-8")
    assert page.partition("Beyond the overview")[0].count("<svg") == len(found.overview)
    assert "&lt;script&gt;" in page
    for html in (page, found._repr_html_()):
        assert "<script" not in html
        assert html.index("Overview") < html.index(found._outcome.headline[:15])


def test_memory_and_the_database_give_the_same_overview(found, db):
    in_memory = chronomotif.read(teams()).discover(effort="quick").overview
    stored = db.discover("discover-teams", effort="quick", write=False).overview
    assert in_memory == stored == [entry | {"id": None} for entry in found.overview]


def test_cypher_reaches_the_members_of_groups_and_bursts(found, db):
    assert sorted(sorted(entry["vertices"]) for entry in of_kind(found.overview, "group")) == TEAMS
    rows = db.query("overview-members", {"graph": "discover-teams"})
    with_members = [entry for entry in found.overview if entry.get("vertices")]
    assert rows["entry"].tolist() == [entry["id"] for entry in with_members]
    assert rows["members"].tolist() == [entry["vertices"] for entry in with_members]
    assert rows[rows["kind"] == "burst"]["start_time"].map(str).tolist() == [BUSY_DAY]
    assert db.check() == []


def test_a_second_discovery_keeps_the_stored_overview_unless_it_differs(found, db):
    assert db.discover("discover-teams", effort="quick").overview == found.overview
    other = db.discover("discover-teams", effort="quick", seed=1).overview[0]["id"].partition("/")[0]
    assert db.runs("discover-teams")["miner"].tolist().count("overview") == 2
    assert db.query("overview-members", {"graph": "discover-teams"})["entry"][0].startswith(f"{other}/")
    db.drop(run=other)
    assert db.check() == []


def test_commands_on_runs_work_on_an_overview(found, overview_run, cli, tmp_path):
    group = of_kind(found.overview, "group")[0]
    listed = cli("patterns", overview_run).out
    shown = cli("show", group["id"], "--plot", tmp_path / "group.svg").out
    assert "summary" in listed
    assert group["text"] in shown
    assert all(key in shown for key in group["vertices"])
    assert "--shuffles" not in listed + shown
    for suffix in ("csv", "json", "parquet", "graphml"):
        assert cli("export", overview_run, tmp_path / f"overview.{suffix}").status == 0
    exported = json.loads((tmp_path / "overview.json").read_text(encoding="utf-8"))["patterns"]
    assert [each["text"] for each in exported] == [entry["text"] for entry in found.overview]
    assert cli("report", overview_run, tmp_path / "overview.html").status == 0
    assert "There is no picture" not in (tmp_path / "overview.html").read_text(encoding="utf-8")
    assert cli("browser", group["id"], "--no-open").status == 0
    counts = cli("features", overview_run, "--by", "vertex", "--format", "json").json
    assert [row["vertex"] for row in counts if row[group["id"]]] == sorted(group["vertices"])


@pytest.mark.parametrize(
    "words", ["mine --like {0}", "find discover-teams {0}/2", "diff {0} {0}", "compare {0} {0}"]
)
def test_an_overview_is_not_searched_or_compared(overview_run, cli, words):
    done = cli(*words.format(overview_run).split())
    assert done.status == 2
    assert "An overview states facts of one graph" in done.err


def test_the_overview_of_a_file_waits_for_no_server_and_no_compiler(file, address):
    # A connection would fail on this, before the overview.
    variables = os.environ | variables_of(address) | {"NEO4J_URI": "no address"}
    words = [sys.executable, "-c", WATCHER, "discover", file]
    done = subprocess.run(words, env=variables, capture_output=True, encoding="utf-8")
    assert done.stdout.split() == ["summary", "False"], done.stderr


def test_no_write_needs_no_server_and_csv_keeps_its_columns(file, monkeypatch, capsys):
    monkeypatch.setenv("NEO4J_URI", "no address")
    assert run(["discover", str(file), *QUICK, "--no-write", "--format", "csv"]) == 0
    out, err = capsys.readouterr()
    assert next(csv.reader(io.StringIO(out))) == ["pattern", "miner", "text", "p_adjusted", "command"]
    assert "Overview" in err
    assert "Overview" not in out


@pytest.mark.parametrize("suffix", ["", ".csv"])
def test_a_stored_graph_wins_over_a_file_of_its_name(cli, db, name, suffix, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name += suffix
    (tmp_path / name).write_text("u,v\nx,y\n")
    db.load(name, pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"]}))
    assert cli("discover", name, *QUICK, "--format", "json").json["graph"] == name
    assert cli("discover", name, "--undirected", "--name", f"{name}-file", *QUICK).status == 0
    assert db.info(f"{name}-file")["vertices"] == 2


def test_what_the_columns_imply_is_stored_and_refreshed(cli, db, name, tmp_path):
    file = tmp_path / f"{name}.csv"
    file.write_text("payee,payer,time,type\nbo,al,1,cash\nal,cy,2,card\n")
    assert "--undirected overrides" in cli("discover", file, *QUICK).err
    file.write_text(file.read_text() + "cy,bo,3,card\n")
    assert db.refresh(name)["refreshed"]["new"] == 1
    edges = db.pull(name).edges[["source", "target", "label"]].to_numpy().tolist()
    assert sorted(edges) == [["al", "bo", "cash"], ["bo", "cy", "card"], ["cy", "al", "card"]]


def test_the_same_rows_with_other_classes_are_another_graph(db, name):
    rows = pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"]})
    for side, stored in (("x", name), ("x", name), ("y", f"{name}-2")):
        vertices = pd.DataFrame({"vertex": list("abc"), "side": side})
        assert db.discover(rows, vertices=vertices, name=name, effort="quick").to_dict()["graph"] == stored


@pytest.mark.parametrize(
    "table",
    [
        "u,v,time\na,b,1\n",
        "u,v,time\na,b,1\nb,c,2\n",
        "u,v,time\na,a,1\na,a,2\n",
        "u,v\na,b\nb,c\n",
        "u,v,time,weight\n" + "".join(f"a,b,{time},1\n" for time in range(30)),
        "u,v,time,u_class,v_class\n" + "".join(f"{n % 5},{(n + 1) % 5},7,x,x\n" for n in range(30)),
        "vertex,time,value\na,1,3\n",
        "vertex,time,value\n" + "".join(f"v{n % 4},{n // 4},3\n" for n in range(80)),
    ],
    ids=["one row", "two rows", "loops", "no time", "one pair", "one step", "one value", "flat series"],
)
def test_tiny_or_flat_data_gets_a_summary_and_nothing_else(cli, name, tmp_path, table):
    (file := tmp_path / f"{name}.csv").write_text(table)
    said = cli("discover", file, "--report", tmp_path / "page.html", "--format", "json").json
    assert [entry["kind"] for entry in said["overview"]] == ["summary"]
    assert said["findings"] == []
    assert len(cli("discover", name).out.splitlines()) < 20
