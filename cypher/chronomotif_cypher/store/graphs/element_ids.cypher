UNWIND range(0, size($keys) - 1) AS k
MATCH (v:ChronomotifVertex {graph: $graph, key: $keys[k]}) USING INDEX v:ChronomotifVertex(graph, key)
WITH v ORDER BY k
RETURN collect(elementId(v)) AS ids
