MATCH (graph:Chronomotif {id: $graph})
CALL () {
  UNWIND range(0, size($keys) - 1) AS k
  // Not by the unique index, which would take a lock for each key.
  MATCH (v:Vertex:ChronomotifVertex {graph: $graph, key: $keys[k]}) USING INDEX v:Vertex(graph, key)
  WITH v ORDER BY k
  RETURN collect(v) AS vertices
}
WITH graph.times AS times, vertices WHERE size(vertices) = size($keys)
UNWIND range(0, size($sources) - 1) AS i
WITH i, times, vertices[$sources[i]] AS source, vertices[$targets[i]] AS target
CREATE (source)-[:EDGE {
  steps: $steps[i], times: [step IN $steps[i] | times[step]],
  labels: $labels[i], weights: $weights[i], counts: $counts[i], rows: $rows[i]
}]->(target)
RETURN count(*) AS written
