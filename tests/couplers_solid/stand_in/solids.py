"""Solves a deck of solids with ccx, and writes its displacements as a punch file."""

import math
import os
import re
import subprocess
from pathlib import Path

from fem import Deck, DeckError, Vector, combine, dot, real
from punch import Punch

# Which bricks OptiStruct has is not known, so a test may choose others.
LINEAR_BRICK, QUADRATIC_BRICK = os.environ.get("STAND_IN_BRICKS", "C3D8,C3D20").split(",")
ELEMENT_TYPES = {4: "C3D4", 10: "C3D10", 6: "C3D6", 15: "C3D15", 8: LINEAR_BRICK}
ELEMENT_TYPES[20] = QUADRATIC_BRICK
HEXAHEDRON_FACES = ["1234", "5876", "1562", "2673", "3784", "4851"]


def row(*values: object) -> str:
    return ",".join(f"{v:.12e}" if isinstance(v, float) else str(v) for v in values)


class Translation:
    """The ccx deck. Each grid with a CD gets its own axes, in which ccx also prints its results."""

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.positions = deck.positions()
        self.axes: dict[str, list[Vector]] = {
            grid[0]: deck.system(grid[5]).axes_at(self.positions[grid[0]])
            for grid in deck.cards("GRID")
            if grid[5]
        }

    def model(self) -> list[str]:
        lines = ["*NODE,NSET=ALL", *(row(g, *map(float, x)) for g, x in self.positions.items())]
        for element in (e for name in ("CTETRA", "CHEXA", "CPENTA") for e in self.deck.cards(name)):
            grids = [grid for grid in element[2:] if grid]
            if sides := {20: 4, 15: 3}.get(len(grids)):
                grids[3 * sides :] = grids[4 * sides :] + grids[3 * sides : 4 * sides]
            lines.append(f"*ELEMENT,TYPE={ELEMENT_TYPES[len(grids)]},ELSET=P{element[1]}")
            lines += [row(element[0], *grids[:15], ""), row(*grids[15:])]
            lines += ["*ELSET,ELSET=SOLIDS", element[0]]
        for card in self.deck.cards("MAT1"):
            lines += [f"*MATERIAL,NAME=M{card[0]}", "*ELASTIC", row(real(card[1]), real(card[3]))]
            lines += ["*DENSITY", row(real(card[4]))]
        for card in self.deck.cards("PSOLID"):
            lines.append(f"*SOLID SECTION,ELSET=P{card[0]},MATERIAL=M{card[1]}")
        for card in self.deck.cards("RBE2"):
            lines += [f"*NSET,NSET=R{card[0]}", *filter(None, card[3:])]
            lines.append(f"*RIGID BODY,NSET=R{card[0]},REF NODE={card[1]}")
        for grid, (x, y, _) in self.axes.items():
            lines += [f"*NSET,NSET=N{grid}", grid, f"*TRANSFORM,NSET=N{grid}", row(*x, *y)]
        return lines

    def loads(self, key: str, factor: float) -> list[str]:
        lines = []
        for card in self.deck.cards("FORCE", key):
            grid = card[1]
            components = [factor * real(card[3]) * real(field) for field in card[4:7]]
            force = combine(components, self.deck.system(card[2]).axes_at(self.positions[grid]))
            if grid in self.axes:
                force = [dot(force, axis) for axis in self.axes[grid]]
            lines += ["*CLOAD", *(row(grid, axis + 1, f) for axis, f in enumerate(force))]
        for card in self.deck.cards("PLOAD4", key):
            grids = self.deck.cards("CHEXA", card[1])[0][2:10]
            corners = {str(grids.index(grid) + 1) for grid in card[6:8]}
            face = next(i for i, face in enumerate(HEXAHEDRON_FACES) if corners <= set(face))
            lines += ["*DLOAD", row(card[1], f"P{face + 1}", factor * real(card[2]))]
        for card in self.deck.cards("GRAV", key):
            vector = [real(field) for field in card[3:6]]
            size = factor * real(card[2]) * math.hypot(*vector)
            lines += ["*DLOAD", row("SOLIDS", "GRAV", size, *vector)]
        for card in self.deck.cards("RFORCE", key):
            vector = [real(field) for field in card[4:7]]
            size = factor * (math.tau * real(card[3]) * math.hypot(*vector)) ** 2
            lines += ["*DLOAD", row("SOLIDS", "CENTRIF", size, *self.positions[card[1]], *vector)]
        for card in self.deck.cards("LOAD", key):
            for scale, member in zip(card[2::2], card[3::2], strict=True):
                if member:
                    lines += self.loads(member, factor * real(card[1]) * real(scale))
        if not lines:
            raise DeckError(f"no load set {key}")
        return lines

    def step(self, subcase: dict[str, str]) -> list[str]:
        supports = self.deck.supports(subcase["SPC"])
        if "METHOD" in subcase:
            procedure = ["*FREQUENCY", self.deck.cards("EIGRL", subcase["METHOD"])[0][3]]
        else:
            procedure = ["*STATIC", "*CLOAD,OP=NEW", "*DLOAD,OP=NEW"]
            procedure += self.loads(subcase["LOAD"], 1.0)
        return [
            *("*STEP", *procedure, "*BOUNDARY,OP=NEW"),
            *(row(grid, axis + 1, axis + 1, value) for grid, axis, value in supports),
            *("*NODE PRINT,NSET=ALL", "U", "*END STEP"),
        ]


def run(deck: Deck, job: Path) -> None:
    translation = Translation(deck)
    subcases = deck.subcases()
    lines = translation.model()
    for subcase in subcases.values():
        lines += translation.step(subcase)
    name = f"{job.stem}_ccx"
    Path(f"{name}.inp").write_text("\n".join(lines) + "\n")
    log = subprocess.run(["ccx", "-i", name], capture_output=True, text=True, check=False).stdout
    if "*ERROR" in log or "Job finished" not in log:
        raise DeckError(log[-500:])
    if not any(words[:2] == ["DISPLACEMENT", "PUNCH"] for words in deck.control):
        return

    listing = Path(f"{name}.dat").read_text()
    eigenvalues = iter(re.findall(r"^ +\d+ +(\S+E\S+)(?: +\S+E\S+){3} *$", listing, re.MULTILINE))
    tables = iter(re.findall(r" displacements .*\n\n((?: +\d+ .*\n)+)", listing))
    punch = Punch()
    for subcase_id, subcase in subcases.items():
        count = int(deck.cards("EIGRL", subcase["METHOD"])[0][3]) if "METHOD" in subcase else 0
        for _ in range(max(count, 1)):
            table = [line.split() for line in next(tables).splitlines()]
            rows = [(words[0], [real(word) for word in words[1:4]]) for words in table]
            punch.add(subcase_id, rows, float(next(eigenvalues)) if count else None)
        # Looks the same, and must not be taken for displacements.
        punch.add(subcase_id, [(rows[0][0], [1.0, 2.0, 3.0])], kind="$SPCF")
    punch.write(job.with_suffix(".pch"))
