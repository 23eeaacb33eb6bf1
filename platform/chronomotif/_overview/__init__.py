"""The plain facts of a graph, which `discover` states before it searches for patterns."""
