MATCH (graph:Chronomotif {id: $graph})
WITH graph.times AS times
UNWIND range(0, size($keys) - 1) AS i
CREATE (v:Vertex:ChronomotifVertex {
  key: $keys[i], graph: $graph, name: $keys[i], label: $label[i],
  label_steps: $label_steps[i], label_times: [step IN $label_steps[i] | times[step]],
  labels: $labels[i], label_counts: $label_counts[i], label_rows: $label_rows[i],
  series_steps: $series_steps[i], series_times: [step IN $series_steps[i] | times[step]],
  series: $series[i], series_counts: $series_counts[i]
})
FOREACH (attributes IN $attributes[i..i + 1] | SET v += attributes)
RETURN collect(i) AS positions, collect(elementId(v)) AS ids
