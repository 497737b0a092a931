"""Writes tables into the pages of the docs."""

import re
from collections.abc import Iterable
from pathlib import Path


def table(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(header), *map(list, rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def publish(page: Path, name: str, body: str) -> None:
    """Prints `body`, and puts it between the page's marks of that name."""
    print(body, flush=True)
    between_marks = f"(?s)(<!-- {name} -->\n).*?(<!-- end -->)"
    text, found = re.subn(between_marks, rf"\1{body}\2", page.read_text())
    if not found:
        print(f"warning: {page} has no mark <!-- {name} -->, so it lacks this table", flush=True)
    page.write_text(text)
