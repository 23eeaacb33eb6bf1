// include chosen
MATCH (v)-[e:EDGE]->(other)
// include edge_columns
