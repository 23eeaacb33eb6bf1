"""Reading the query files."""

import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent


@cache
def query_text(name: str) -> str:
    """The query at a path such as `store/pull/edges`. A line `// include NAME` stands for a file beside it."""
    text, folder = (ROOT / f"{name}.cypher").read_text(encoding="utf-8"), name.rpartition("/")[0]
    return re.sub(r"(?m)^// include (\w+)\n", lambda line: query_text(f"{folder}/{line[1]}"), text)


def query_names(folder: str) -> list[str]:
    return sorted(f"{folder}/{path.stem}" for path in (ROOT / folder).glob("*.cypher"))
