import datetime as dt

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chronomotif
from chronomotif import InputError, NotFoundError, ServerError, ogm
from chronomotif._model.source import MemoryGraph, MemorySource, Neighbourhood, Parts, Selection, Shard
from chronomotif._store.graphs.nodes import VertexNodes
from chronomotif._store.transactions.drafts import Draft
from support.graphs import contents, contents_and_rows, graph_of, rows_of
from support.stored import MINERS, busy_tables, one, pulled, store
from support.strategies import STEPS, exact_edge_rows, ingredients


@settings(max_examples=25)
@given(ingredients(exact_edge_rows()), st.integers(0, STEPS - 1), st.integers(0, 2))
def test_a_pull_equals_what_was_stored_whole_or_in_part(db, parts, first, hops):
    graph = graph_of(**parts)
    store(db, "round-trip", graph)
    whole = db.pull("round-trip")._graph
    assert contents_and_rows(whole) == contents_and_rows(graph)
    assert whole.same_as(graph)
    assert contents_and_rows(whole.undirected()) == contents_and_rows(graph_of(**parts | {"directed": False}))
    near = MemoryGraph(graph).select(Parts.ALL, Selection(first, STEPS - 1, ("a",), hops))
    part = db.pull("round-trip", around="a", hops=hops, start=first)._graph
    assert contents_and_rows(part) == contents_and_rows(near)
    stored, everything = db._stored("round-trip"), Selection(0, STEPS - 1)
    assert rows_of(stored.select(Parts.EXACT_ROWS, everything)) == rows_of(graph)
    assert stored.select(Parts.ALL & ~Parts.EXACT_ROWS, everything).edges.exact is None

    source = stored.for_workers(Parts.ALL, everything)
    ball = Neighbourhood(graph.vertices.numbers(["a"]), hops)
    for region in (ball, Shard(range(min(hops, len(graph.vertices) - 1), len(graph.vertices) // 2 + 1))):
        assert contents_and_rows(source.piece(region)) == contents_and_rows(MemorySource(graph).piece(region))


@given(st.lists(st.integers(0, 30) | st.integers(0, 2**40), unique=True), st.lists(st.integers(0, 40)))
def test_node_ids_lead_to_their_vertices_however_far_apart(ids, others):
    nodes = VertexNodes.of([{"keys": [str(node) for node in ids], "nodes": ids}])
    keys = [*nodes.keys, None]
    assert [keys[vertex] for vertex in nodes.numbers(ids + others)] == [
        str(n) if n in ids else None for n in ids + others
    ]


def test_the_stored_form(db, name):
    edges = pd.DataFrame(
        [
            ("b", "a", "2024-01-01", "x", 1),
            ("a", "b", "2024-01-03", "y", 2),
            ("a", "b", "2024-01-03", "y", 3),
        ],
        columns=["source", "target", "time", "label", "weight"],
    )
    series = pd.DataFrame({"vertex": "a", "time": ["2024-01-02", "2024-01-02"], "value": [1, 2]})
    db.load(name, edges, series=series, vertices=pd.DataFrame({"vertex": ["a"], "label": ["L"], "age": [7]}))
    [[graph, vertex, edge]] = db.query(
        "MATCH (g:Graph {name: $name}), (v:Vertex {graph: g.id})-[e:EDGE]->() RETURN g, v, e", {"name": name}
    ).to_numpy()
    days = [dt.date(2024, 1, day) for day in (1, 2, 3)]
    assert graph.items() >= {"directed": False, "steps": 3, "format_version": 2, "times": days}.items()
    assert edge == {
        "steps": [0, 2],
        "times": days[::2],
        "labels": ["x", "y"],
        "weights": [1, 5],
        "counts": [1, 2],
        "event_times": [dt.datetime(2024, 1, day, tzinfo=dt.UTC) for day in (1, 3, 3)],
        "event_labels": ["x", "y", "y"],
        "event_weights": [1, 2, 3],
    }
    expected = {
        "key": "a",
        "label": "L",
        "attr_age": 7,
        "series_steps": [1],
        "series_times": days[1:2],
        "series": [1.5],
    }
    assert vertex.items() >= expected.items()


def test_an_edge_that_is_always_there_has_no_lists(db, name):
    db.load(name, pd.DataFrame({"source": ["a"], "target": ["b"]}))
    assert one(db, "MATCH (g:Graph {name: $name}), (:Vertex {graph: g.id})-[e]->() RETURN e", name=name) == {}


def test_hours_keep_their_time_zone(db, name):
    edges = pd.DataFrame({"source": "a", "target": "b", "time": ["2021-10-31T00:30Z", "2021-10-31T01:30Z"]})
    db.load(name, edges, step="1h", timezone="Europe/Berlin")
    times = one(db, "MATCH (g:Graph {name: $name}) RETURN [t IN g.times | toString(t)]", name=name)
    assert times == ["2021-10-31T02:00:00+02:00", "2021-10-31T02:00:00+01:00"]


def test_a_taken_name_is_kept_until_it_is_replaced(db, name):
    db.load(name, **busy_tables())
    run, before, old_id = db.mine(name, MINERS[0]), pulled(db, name), db.info(name)["id"]
    with pytest.raises(InputError, match="--replace"):
        db.load(name, **busy_tables(seed=1))
    with pytest.raises(InputError):
        db.load(name, pd.DataFrame({"source": ["a"], "target": [None]}), replace=True)
    assert pulled(db, name) == before
    assert db.info(name)["runs"] == [run.id]

    db.load(name, **busy_tables(seed=1), replace=True)
    assert pulled(db, name) == contents(chronomotif.read(**busy_tables(seed=1))._graph)
    assert db.info(name)["runs"] == []
    assert one(db, "MATCH (v:Vertex {graph: $id}) RETURN count(v)", id=old_id) == 0
    assert one(db, "MATCH (p:Pattern) WHERE p.id STARTS WITH $run RETURN count(p)", run=f"{run.id}/") == 0


def test_a_wrong_name_or_key_gets_a_hint(db, name):
    db.load(name, **busy_tables())
    with pytest.raises(NotFoundError, match=f"Did you mean '{name}'"):
        db.info(name + "x")
    with pytest.raises(NotFoundError, match="no vertex 'nobody'"):
        db.pull(name, around="nobody")


def test_the_users_own_nodes_are_not_read_changed_or_bound(db, name):
    next_run = f"trend-{int(one(db, 'OPTIONAL MATCH (s:ChronomotifStore) RETURN coalesce(s.runs, 0)')) + 1}"
    db.query(
        """CREATE (g:Graph:Mine {name: $name, id: 'g'})<-[:ON]-(:Run:Mine {id: $run})
                    -[:FOUND]->(:Pattern:Mine {id: $run + '/1'}),
                  (:Vertex:Mine {graph: 'g', key: 'v00'})-[:EDGE]->(:Vertex:Mine {graph: 'g', key: 'v00'})""",
        {"name": name, "run": next_run},
        write=True,
    )
    theirs = "MATCH (n:Mine) RETURN collect([labels(n), properties(n), COUNT { (n)--() }])"
    before = one(db, theirs)
    try:
        assert name not in set(db.graphs()["graph"])
        db.load(name, **busy_tables())
        assert db.mine(name, MINERS[0]).id == next_run
        assert db.run(next_run)[0].support > 1
        assert one(db, theirs) == before
        db.drop(name)
        assert one(db, theirs) == before
    finally:
        db.query("MATCH (n:Mine) DETACH DELETE n", write=True)


def test_dropping_spares_a_vertex_that_the_users_data_links_to(db, name):
    db.load(name, **busy_tables())
    link = """MATCH (g:Graph {name: $name}), (v:Vertex {graph: g.id, key: 'v03'})
              CREATE (:Memo {about: $name})-[:ON]->(v)"""
    db.query(link, {"name": name}, write=True)
    with pytest.warns(chronomotif.ChronomotifWarning, match="Kept 1 vertex"):
        db.drop(name)
    assert one(db, "MATCH (:Memo {about: $name})-[:ON]->(v) RETURN v.key", name=name) == "v03"
    db.query("MATCH (m:Memo {about: $name})-->(v) DETACH DELETE m, v", {"name": name}, write=True)


def test_the_users_own_model_loads_through_cypher_and_stays_as_it_is(db, name):
    db.query(
        """CREATE (a:Account {no: 7, kind: 'shop', bank: $name}), (b:Account {no: 8, kind: 'person', bank: $name}),
                  (a)-[:PAID {on: date('2024-03-01'), sum: 5}]->(b),
                  (a)-[:PAID {on: date('2024-03-03'), sum: 2.5}]->(b)""",
        {"name": name},
        write=True,
    )
    payments = f"MATCH (a:Account {{bank: '{name}'}})-[p:PAID]->(b) "
    rows = "RETURN a.no AS source, b.no AS target, p.on AS time, p.sum AS weight"
    kinds = f"MATCH (a:Account {{bank: '{name}'}}) RETURN a.no AS vertex, a.kind AS label"
    db.load(name, cypher=payments + rows, vertices_cypher=kinds, directed=True)
    graph = pulled(db, name)
    assert graph["edges"] == {(("7", "8"), 0): (None, 5, 1), (("7", "8"), 2): (None, 2.5, 1)}
    assert graph["labels"] == {"7": "shop", "8": "person"}
    with pytest.raises(InputError, match="would change the database"):
        db.load(name, cypher=payments + "SET p.sum = 0 " + rows, replace=True)
    assert one(db, payments + "RETURN sum(p.sum)") == 7.5
    db.query("MATCH (a:Account {bank: $name}) DETACH DELETE a", {"name": name}, write=True)


@pytest.mark.usefixtures("own_server")
def test_a_py2neo_subgraph_survives_the_server_and_loads(db, name):
    graph, server = chronomotif.read(**busy_tables()), ogm.repository().graph
    subgraph = graph.to_subgraph()
    server.create(subgraph)
    try:
        ids = [node.identity for node in subgraph.nodes]
        db.load(
            name, server.run("MATCH (a)-[r]->(b) WHERE id(a) IN $ids RETURN a, r, b", ids=ids).to_subgraph()
        )
    finally:
        server.delete(subgraph)
        server.service.connector.close()
    assert pulled(db, name) == contents(graph._graph)


def before_the_edges(monkeypatch, db, cypher):
    write = Draft.write

    def meddling(draft, title, *rest):
        if title == "Storing edges":
            db.query(cypher, {"graph": draft.id}, write=True)
        write(draft, title, *rest)

    monkeypatch.setattr(Draft, "write", meddling)


def test_edges_find_their_vertices_though_those_change_their_element_ids(db, name, monkeypatch):
    graph = chronomotif.read([{"source": "a", "target": "b"}, {"source": "b", "target": "c"}])._graph
    swap = """MATCH (a:Vertex {graph: $graph, key: 'a'}), (b:Vertex {graph: $graph, key: 'b'})
              SET a.key = 'moving' SET b.key = 'a', b.name = 'a' SET a.key = 'b', a.name = 'b'"""
    before_the_edges(monkeypatch, db, swap)
    store(db, name, graph)
    assert pulled(db, name) == contents(graph)


def test_a_load_whose_vertex_was_deleted_fails_and_stores_nothing(db, name, monkeypatch):
    before_the_edges(monkeypatch, db, "MATCH (v:Vertex {graph: $graph, key: 'a'}) DELETE v")
    with pytest.raises(ServerError, match="deleted or changed this graph's vertices"):
        db.load(name, [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}])
    assert name not in set(db.graphs()["graph"])


def test_a_derived_graph_knows_its_source_until_that_is_replaced(db, name):
    rows = [{"source": "a", "target": "b", "time": time} for time in range(4)]
    db.load(name, rows)
    db.derive(name, f"{name}-2", chronomotif.Resample(factor=2))
    assert db._stored(name).provenance() is None
    provenance = db._stored(f"{name}-2").provenance()
    assert (provenance.derivation, provenance.source.facts()["graph"]) == ("resample", name)
    db.load(name, rows, replace=True)
    assert db._stored(f"{name}-2").provenance().source is None


def test_a_dry_run_gives_its_first_and_last_time_as_values(db, name):
    facts = db.load(name, [{"source": "a", "target": "b", "time": time} for time in (20, 600)], dry_run=True)
    assert (facts["first_time"], facts["last_time"]) == (20, 600)


def test_a_series_that_holds_throughout_passes_the_check(db, name):
    series = pd.DataFrame({"vertex": ["a", "b", "b"], "time": ["always", "1", "2"], "value": [1, 2, 3]})
    db.load(name, series=series)
    constant = "MATCH (v:Vertex {graph: $id, key: 'a'}) RETURN v.series AS series, v.series_steps AS steps"
    assert db.query(constant, {"id": db.info(name)["id"]}).to_numpy().tolist() == [[[1.0], None]]
    assert db.check() == []
