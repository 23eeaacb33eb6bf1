// Degrees and the labels in use, with no edge list or series.
// include chosen
WITH collect(i) AS positions, collect(v) AS vertices
CALL (vertices) {
  UNWIND CASE WHEN $history THEN vertices ELSE [] END AS v
  UNWIND v.labels AS label
  RETURN collect(DISTINCT label) AS vertex_labels, collect(DISTINCT v.label_rows) AS vertex_rows
}
CALL (vertices) {
  UNWIND CASE WHEN $edge_labels THEN vertices ELSE [] END AS v
  MATCH (v)-[e:EDGE]->()
  RETURN collect(DISTINCT e.labels) AS edge_labels, collect(DISTINCT e.rows) AS edge_rows
}
RETURN positions, vertex_labels, vertex_rows, edge_labels, edge_rows,
       [v IN vertices | COUNT { (v)-[:EDGE]-() }] AS degrees,
       [v IN vertices | CASE WHEN $labels THEN v.label END] AS label
