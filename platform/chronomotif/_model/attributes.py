"""Vertex attributes: looking one up by the name that a user gives, and those that sort vertices into classes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chronomotif._errors import InputError
from chronomotif._model.arrays import NO_LABEL, Ints, Objects, words_of
from chronomotif._model.graph import Vertices

MIN_MEAN_CLASS_SIZE = 2
"""An attribute with fewer vertices to a value names them, as an id does, and is no class."""


@dataclass(frozen=True, eq=False)
class Classes:
    """The values of one attribute as text. `codes` has each vertex's position in `names`, or `NO_LABEL`."""

    attribute: str
    names: tuple[str, ...]
    codes: Ints

    @classmethod
    def of(cls, attribute: str, values: Objects) -> Classes:
        texts = [None if value is None else str(value) for value in values.tolist()]
        names = tuple(sorted({text for text in texts if text is not None}))
        position = {name: code for code, name in enumerate(names)}
        codes = [NO_LABEL if text is None else position[text] for text in texts]
        return cls(attribute, names, np.array(codes, np.int32))


def known_classes(vertices: Vertices) -> list[Classes]:
    """List the attributes, and the fixed label, that have several values which vertices share."""
    found = []
    for attribute, values in _columns(vertices).items():
        classes = Classes.of(attribute, values)
        classified = np.count_nonzero(classes.codes != NO_LABEL)
        if 2 <= len(classes.names) <= classified / MIN_MEAN_CLASS_SIZE:
            found.append(classes)
    return found


def attribute_of(vertices: Vertices, name: str) -> Objects:
    """Return one value for each vertex, None where it has none. `label` is the fixed label."""
    columns = _columns(vertices)
    alike = [column for column in columns if column.casefold() == name.casefold()]
    if name in columns or len(alike) == 1:
        return columns[name if name in columns else alike[0]]
    has = (
        f"It has {', '.join(map(repr, columns))}."
        if columns
        else "Load them as columns of a --vertices table."
    )
    raise InputError(f"The graph has no vertex attribute {name!r}. {has}")


def _columns(vertices: Vertices) -> dict[str, Objects]:
    columns = dict(vertices.attributes)
    if (vertices.labels != NO_LABEL).any():
        columns.setdefault("label", words_of(vertices.labels, vertices.vocabulary))
    return columns
