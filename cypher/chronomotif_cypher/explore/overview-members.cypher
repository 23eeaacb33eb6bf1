// The groups and bursts in a graph's newest overview, with their members.
// $graph: graph
// $limit: count = 100
MATCH (graph:Chronomotif:Graph {name: $graph}) USING SCAN graph:Chronomotif
MATCH (run:Chronomotif:Run {miner: 'overview'})-[:ON]->(graph)
WITH run ORDER BY run.created DESC LIMIT 1
UNWIND range(1, run.patterns) AS rank
MATCH (entry:Pattern {id: run.id + '/' + rank}) USING INDEX entry:Pattern(id)
WITH run, entry WHERE EXISTS { (entry)<-[:FOUND]-(run) }
MATCH (entry)-[:HAS_EMBEDDING]->(embedding)
WITH entry, embedding ORDER BY entry.rank LIMIT $limit
RETURN entry.id AS entry, entry.kind AS kind, nullIf(entry.label, '') AS label,
       embedding.start_time AS start_time, embedding.end_time AS end_time,
       COLLECT { MATCH (embedding)-[maps:MAPS]->(vertex) RETURN vertex.key ORDER BY maps.position } AS members
