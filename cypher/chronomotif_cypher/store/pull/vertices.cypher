// Columns, not rows, because they travel ten times as fast. collect() drops nulls, hence coalesce().
// include chosen
RETURN collect(i) AS positions,
       collect(CASE WHEN $labels THEN coalesce(v.label, '') END) AS label,
       collect(CASE WHEN $history THEN coalesce(v.label_steps, []) END) AS label_steps,
       collect(CASE WHEN $history THEN coalesce(v.labels, []) END) AS labels,
       collect(CASE WHEN $history THEN coalesce(v.label_counts, []) END) AS label_counts,
       collect(CASE WHEN $history THEN coalesce(v.label_rows, '') END) AS label_rows,
       collect(CASE WHEN $series THEN coalesce(v.series_steps, []) END) AS series_steps,
       collect(CASE WHEN $series THEN coalesce(v.series, []) END) AS series,
       collect(CASE WHEN $series THEN coalesce(v.series_counts, []) END) AS series_counts,
       collect([name IN $attributes | v[name]]) AS attributes
