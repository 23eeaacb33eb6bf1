"""The overview of `discover` in the form of a run, so that it is stored, listed, shown and dropped as runs are.

Each entry is a pattern with no edges. A group or a burst has one embedding, which holds its members.
`chronomotif._overview` works out the facts, so there is no search here.
"""
