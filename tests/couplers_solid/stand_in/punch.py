"""Writes displacements and modes as a punch file."""

from pathlib import Path

Rows = list[tuple[str, list[float]]]


class Punch:
    def __init__(self) -> None:
        self.lines: list[str] = []

    def add(
        self,
        subcase: str,
        rows: Rows,
        eigenvalue: float | None = None,
        kind: str = "$DISPLACEMENTS",
    ) -> None:
        self.lines += ["$TITLE   = SYNTHETIC", "$SUBTITLE=", "$LABEL   ="]
        self.lines += [kind if eigenvalue is None else "$EIGENVECTOR", "$REAL OUTPUT"]
        self.lines.append(f"$SUBCASE ID ={subcase:>12}")
        if eigenvalue is not None:
            self.lines.append(f"$EIGENVALUE = {eigenvalue:14.7E}  MODE =     1")
        for grid, values in rows:
            self.lines.append(f"{grid:>10}       G" + "".join(f"{value:18.6E}" for value in values))
            self.lines.append("-CONT-".ljust(18) + f"{0:18.6E}" * 3)

    def write(self, path: Path) -> None:
        path.write_text("".join(f"{line:<72}{n:>8}\n" for n, line in enumerate(self.lines, 1)))
