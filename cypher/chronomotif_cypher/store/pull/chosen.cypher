// A row for each stored key: its position `i`, and its vertex `v`.
// Where the keys follow each other in the index, one scan takes the place of a seek for each.
CALL () {
  MATCH (v:ChronomotifVertex) USING INDEX v:ChronomotifVertex(graph, key)
  WHERE v.graph = $graph AND v.key >= $keys[0]
  WITH v ORDER BY v.graph, v.key LIMIT size($keys)
  RETURN collect(v) AS scanned, collect(v.key) = $keys AS consecutive
}
CALL (scanned, consecutive) {
  UNWIND CASE WHEN consecutive THEN range(0, size($keys) - 1) ELSE [] END AS i
  RETURN i, scanned[i] AS v
  UNION ALL
  UNWIND CASE WHEN consecutive THEN [] ELSE range(0, size($keys) - 1) END AS i
  MATCH (v:ChronomotifVertex {graph: $graph, key: $keys[i]}) USING INDEX v:ChronomotifVertex(graph, key)
  RETURN i, v
}
WITH i, v
