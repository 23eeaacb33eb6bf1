import io
from dataclasses import dataclass

import pytest

from chronomotif._feedback import Listener, listening
from chronomotif_loaders._options import ReadOptions
from chronomotif_loaders._read import as_sources, read_graph
from support.graphs import contents


class Heard(Listener):
    def __init__(self):
        self.notes, self.warnings = [], []

    def note(self, text):
        self.notes.append(text)

    def warn(self, text):
        self.warnings.append(text)


@dataclass
class Result:
    graph: object
    tables: tuple
    notes: str
    warnings: str

    @property
    def contents(self):
        return contents(self.graph)

    @property
    def times(self):
        return self.graph.axis.texts.tolist()

    @property
    def events(self):
        """{(source, target, time as text): (label, weight, count)}"""
        return {(*pair, self._time(step)): event for (pair, step), event in self.contents["edges"].items()}

    @property
    def series(self):
        return {
            (key, self._time(step)): total / n
            for (key, step), (_, total, n) in self.contents["series"].items()
        }

    @property
    def brief(self):
        """'a>b@2020:label=1.5', sorted, with - for no direction; then 'key@2020=3' for each value of a series."""
        arrow = ">" if self.graph.directed else "-"
        events = [
            f"{source}{arrow}{target}{f'@{time}' * bool(time)}{f':{label}' * bool(label)}"
            + (f"={weight:g}" if weight is not None else "")
            + f"x{count}" * (count > 1)
            for (source, target, time), (label, weight, count) in self.events.items()
        ]
        values = [f"{key}@{time}={value:g}" for (key, time), value in self.series.items()]
        return " ".join(sorted(events) + sorted(values))

    @property
    def keys(self):
        return self.graph.vertices.keys.tolist()

    def _time(self, step):
        return None if step is None else self.times[step]


def as_source(given):
    """Bytes, and text of whole lines, are the content of a file."""
    if isinstance(given, str) and "\n" in given:
        given = given.encode()
    return io.BytesIO(given) if isinstance(given, bytes) else given


@pytest.fixture(scope="session")
def read():
    def reading(edges=None, vertices=None, series=None, onto=None, with_implied=False, **options):
        with listening(heard := Heard()):
            sources = [as_source(source) for source in as_sources(edges)]
            loaded = read_graph(
                sources,
                as_source(vertices),
                as_source(series),
                ReadOptions(**options),
                onto=onto,
                with_implied=with_implied,
            )
        return Result(loaded.graph, loaded.tables, "\n".join(heard.notes), "\n".join(heard.warnings))

    return reading


@pytest.fixture
def heard():
    with listening(listener := Heard()):
        yield listener
