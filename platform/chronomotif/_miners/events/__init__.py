"""Event motifs: a few rows in a fixed order, within a window of time (Paranjape, Benson and Leskovec).

Terms
-----
row        One line of the edge table, at its exact time. Rows are numbered in the order of time.
window     The rows that are strictly later than a given one, by at most `within`.
code       A motif's rows as letters, such as `ab bc ca`. As a number, each letter is an octal digit.
key        A motif as integers: its code, and with labels those of its vertices and of its rows.
anchor     The first row of an embedding. Each embedding is counted once, at its anchor.
turn       An anchor's place in a fixed order that jumps about in time, so that examples are varied.
slot       One of the 40 cases that the counters tell apart. Several slots may be one motif.

Algorithm
---------
1. `log` sorts the rows, and finds each one's window. From there on, no kernel sees a time.
2. `tally` counts each motif, and notes its first anchors by turn. It takes one of two routes:
   - `counting`, up to three rows on three vertices. Time is cut into slices of a few windows. In each,
     `kernels.stars` slides counters along every vertex's rows, and `kernels.triangles` along the rows of
     every triangle. With labels, that is repeated for each sequence of labels.
   - `listing`, for larger motifs or many labels. `kernels.listing` visits each connected set of rows once.
     Following only a few branches, it also estimates how long all would take.
3. `embeddings` matches each motif at its anchors alone: one embedding from each, then a second, and so on.
4. `search` ranks the motifs by count. `windows` chooses `within`, and `labels` the labels.
5. `anchors` and `reactions` say what copies that keep members' habits give, and `chance` what dealt histories
   give. For `discover`, `proposals` lists the searches, `screening` picks findings with the help of
   `recounting`, and `sentences` tells them.

Arrays
------
after, limit  (rows,)            The window of row r is rows `after[r]` up to, but without, `limit[r]`.
lists         (3 * rows,)        The rows of each edge, and then those of each vertex, in order.
keys          (motifs, 1 or 10)  The code, five vertex labels and four row labels.
counts        (slots,)           Embeddings, in 64 bits.
marks         (rows,)            Bit s is set if the row anchors an embedding in slot s.
"""
