// Counts what a graph holds, and those of its vertices and edges that break the rules of the stored form.
MATCH (v:ChronomotifVertex) USING INDEX v:ChronomotifVertex(graph, key)
WHERE v.graph = $graph AND v.key IS NOT NULL
CALL (v) {
  MATCH (v)-[e:EDGE]->(target:ChronomotifVertex)
  WITH e, target, coalesce(size(e.steps), 1) AS length
  RETURN count(*) AS edges, count(DISTINCT target) AS pairs, sum(coalesce(size(e.steps), 0)) AS events,
         sum(coalesce(size(e.event_times), 0)) AS listed,
         count(CASE WHEN target.graph <> $graph OR length = 0 OR e.steps[0] < 0 OR e.steps[-1] >= $steps
                      OR any(i IN range(1, length - 1) WHERE e.steps[i - 1] >= e.steps[i])
                      OR any(list IN [e.times, e.labels, e.weights, e.counts] WHERE size(list) <> length)
                      OR any(list IN [e.event_labels, e.event_weights, e.event_ids]
                             WHERE size(list) <> coalesce(size(e.event_times), 0))
                    THEN 1 END) AS broken
}
RETURN count(*) AS vertices, sum(edges) AS edges, sum(events) AS timed_events, sum(listed) AS listed_rows,
       sum(coalesce(size(v.series), 0)) AS series_values, sum(coalesce(size(v.label_steps), 0)) AS label_stamps,
       sum(edges - pairs) AS repeated_edges, sum(broken) AS broken_edges,
       count(CASE WHEN NOT v:Vertex OR v.series_steps[-1] >= $steps OR v.label_steps[-1] >= $steps
                    // A series with no steps has one value, which holds throughout.
                    OR coalesce(size(v.series), 0) <> coalesce(size(v.series_steps), sign(size(v.series)), 0)
                    OR size(v.labels) <> coalesce(size(v.label_steps), 0)
                  THEN 1 END) AS broken_vertices
