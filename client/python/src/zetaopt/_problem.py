"""What to optimize, and how that is sent."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from zetaopt._arrays import Floats, bounds, floats, require_finite, scalar, vector
from zetaopt._errors import InvalidInput
from zetaopt._layout import Layout
from zetaopt._transfer import Part, pack_names
from zetaopt.v1 import arrays_pb2, problem_pb2, shape_pb2

Method = Literal["adaptive", "momentum", "fixed"]
Filter = Literal["linear", "gaussian", "cosine", "helmholtz"]
Bounds: TypeAlias = ArrayLike | Sequence[float | None] | None
Limits: TypeAlias = Bounds | Mapping[str, Bounds]

# As the server allows.
MOST_ADJOINT_SOLVES = 10_000


class LimitsWherePresent(dict[str, Bounds]):
    """Limits by names that no user typed, so that one which matches nothing is an empty array."""


@dataclass(frozen=True, eq=False)
class Shape:
    """Makes the variables the x, y and z of a surface's nodes, which then move smoothly.

    Attributes:
        triangles: Three node indices to a face, anticlockwise from outside. None for a point cloud.
        radius: The filter's radius, in the units of the node positions.
        filter: A Vertex Morphing kernel, or "helmholtz" for wide radii.
        fixed: Booleans, shaped (nodes,) to hold whole nodes or (nodes, 3) to hold single axes.
        damping_radius: Motion fades out over this distance from a fixed node. Default: `radius`.
        mirrors: A (point, normal) for each plane about which the motion stays symmetric.
        max_travel: How far a node may move from its start: one number, or one for each node.
    """

    triangles: ArrayLike | None
    radius: float
    _: KW_ONLY
    filter: Filter = "linear"
    fixed: ArrayLike | None = None
    damping_radius: float | None = None
    mirrors: Sequence[tuple[ArrayLike, ArrayLike]] = ()
    max_travel: Bounds = None


@dataclass(frozen=True, eq=False)
class Problem:
    """The problem of a `Session`. The other fields are as the keywords of `minimize`.

    Attributes:
        x0: The first design.
        constraints: How many constraints there are.
        adjoint: True to answer with weighted sums of their gradients, in place of a Jacobian.
    """

    x0: ArrayLike
    _: KW_ONLY
    constraints: int = 0
    adjoint: bool = False
    lower: Bounds = None
    upper: Bounds = None
    constraint_lower: Limits = None
    constraint_upper: Limits = None
    maximize: bool = False
    objective_name: str = "objective"
    variable_names: Sequence[str] | None = None
    constraint_names: Sequence[str] | None = None
    shape: Shape | None = None
    method: Method = "adaptive"
    max_evaluations: int | None = None
    max_move: float | None = None
    tolerance: float | None = None
    equality_tolerance: float | None = None
    zeta: float | None = None
    step: float | None = None
    adjoint_solves: int | None = None


class Variables(NamedTuple):
    """Flat arrays, and the shape in which the user sees a design."""

    start: Floats
    lower: Floats
    upper: Floats
    shape: tuple[int, ...]

    @property
    def first_design(self) -> Floats:
        return np.clip(self.start, self.lower, self.upper)


def read_variables(x0: ArrayLike, lower: Bounds, upper: Bounds) -> Variables:
    start = require_finite("x0", np.atleast_1d(floats("x0", x0)))
    if start.size == 0:
        raise InvalidInput("x0 is empty")
    low = bounds("lower", lower, start.shape, -np.inf)
    high = bounds("upper", upper, start.shape, np.inf)
    if (empty := (low > high) | (low == np.inf) | (high == -np.inf)).any():
        i = empty.argmax()
        raise InvalidInput(
            f"no value lies between lower[{i}] = {low[i]} and upper[{i}] = {high[i]}"
        )
    return Variables(start.flatten(), low, high, start.shape)


def read_layout(problem: Problem) -> Layout:
    names = _names("constraint_names", problem.constraint_names)
    return Layout(read_count("constraints", problem.constraints, least=0), names)


def _names(field: str, names: Sequence[str] | None) -> list[str]:
    if isinstance(names, str):
        raise InvalidInput(f"{field} must be a list of names, not one string")
    return [] if names is None else list(map(str, names))


def read_count(field: str, value: Any, least: int, most: int | None = None) -> int:
    try:
        count = int(value) if isinstance(value, float) and value % 1 == 0 else operator.index(value)
    except TypeError:
        raise InvalidInput(f"{field} is {value!r}, but must be a whole number") from None
    if not least <= count <= (most or 2**63 - 1):
        raise InvalidInput(f"{field} is {count}, but must be from {least} to {most or '2**63 - 1'}")
    return count


def _choice(field: str, value: str, choices: Sequence[str]) -> str:
    if value not in choices:
        raise InvalidInput(f"{field} is {value!r}, but must be one of {', '.join(choices)}")
    return f"{field}_{value}".upper()


def _options(problem: Problem) -> problem_pb2.Options:
    """The server checks these too, but only after the first simulation has been spent."""
    options = problem_pb2.Options(method=_choice("method", problem.method, get_args(Method)))
    if problem.max_evaluations is not None:
        options.max_evaluations = read_count("max_evaluations", problem.max_evaluations, least=1)
    if problem.adjoint_solves is not None:
        options.adjoint_solves = read_count(
            "adjoint_solves", problem.adjoint_solves, least=1, most=MOST_ADJOINT_SOLVES
        )
    for field in ("max_move", "tolerance", "equality_tolerance", "zeta", "step"):
        if (given := getattr(problem, field)) is None:
            continue
        value = scalar(field, given)
        if field == "max_move" and value == np.inf:
            continue
        if field == "zeta" and not 0 <= value < 1:
            raise InvalidInput(f"zeta is {value}, but must be at least 0 and below 1")
        if field != "zeta" and not 0 < value < np.inf:
            raise InvalidInput(f"{field} is {value}, but must be positive and finite")
        setattr(options, field, value)
    if problem.method == "fixed" and problem.step is None:
        raise InvalidInput('method "fixed" needs step=, the length of every step')
    return options


def _limits(field: str, given: Limits, layout: Layout, none: float, default: Floats) -> Floats:
    if given is None:
        return default
    if not isinstance(given, Mapping):
        return bounds(field, given, (layout.count,), none)
    limits = default.copy()
    for name, value in given.items():
        may_be_empty = isinstance(given, LimitsWherePresent) or np.asarray(value, object).size == 0
        if may_be_empty and name not in layout.groups:
            continue
        place = layout.place(field, name)
        limits[place] = bounds(f"{field}[{name!r}]", value, limits[place].shape, none)
    return limits


def _constraint_parts(problem: Problem) -> list[Part]:
    layout = read_layout(problem)
    unlimited = np.full(layout.count, -np.inf)
    lower = _limits("constraint_lower", problem.constraint_lower, layout, -np.inf, unlimited)
    # A constraint that has been given no limit at all is g <= 0.
    default_upper = np.where(lower == -np.inf, 0.0, np.inf)
    upper = _limits("constraint_upper", problem.constraint_upper, layout, np.inf, default_upper)
    parts = [Part(arrays_pb2.ARRAY_CONSTRAINT_NAMES, pack_names("constraint_names", layout.names))]
    if (lower != -np.inf).any():
        parts.append(Part(arrays_pb2.ARRAY_CONSTRAINT_LOWER, lower))
    if (upper != default_upper).any():
        parts.append(Part(arrays_pb2.ARRAY_CONSTRAINT_UPPER, upper))
    return parts


def _variable_parts(variables: Variables, names: list[str]) -> list[Part]:
    if len(names) not in (0, n := variables.start.size):
        raise InvalidInput(f"variable_names has {len(names)} names, but must have {n}")
    parts = [
        Part(arrays_pb2.ARRAY_START, variables.start),
        Part(arrays_pb2.ARRAY_VARIABLE_NAMES, pack_names("variable_names", names)),
    ]
    if (variables.lower != -np.inf).any():
        parts.append(Part(arrays_pb2.ARRAY_VARIABLE_LOWER, variables.lower))
    if (variables.upper != np.inf).any():
        parts.append(Part(arrays_pb2.ARRAY_VARIABLE_UPPER, variables.upper))
    return parts


def _shape_head(shape: Shape) -> shape_pb2.Shape:
    head = shape_pb2.Shape(
        filter=_choice("filter", shape.filter, get_args(Filter)),
        radius=scalar("shape.radius", shape.radius),
        damping_radius=shape.damping_radius,
    )
    for i, (point, normal) in enumerate(shape.mirrors):
        head.mirrors.add(
            point=vector(f"the point of shape.mirrors[{i}]", point, 3),
            normal=vector(f"the normal of shape.mirrors[{i}]", normal, 3),
        )
    return head


def _shape_parts(shape: Shape, variable_count: int) -> list[Part]:
    nodes, rest = divmod(variable_count, 3)
    if rest:
        raise InvalidInput(f"x0 has {variable_count} numbers, but a shape needs 3 for each node")
    parts = []
    if shape.triangles is not None and np.size(shape.triangles):
        faces = np.asarray(shape.triangles)
        if faces.dtype.kind not in "iu" or faces.size % 3 or faces.shape[1:] not in ((), (3,)):
            raise InvalidInput("shape.triangles must be integers, 3 for each face")
        if (outside := (faces < 0) | (faces >= nodes)).any():
            i = outside.argmax()
            raise InvalidInput(
                f"shape.triangles[{i // 3}] has node {faces.flat[i]}, but there are {nodes} nodes"
            )
        parts.append(Part(arrays_pb2.ARRAY_TRIANGLES, faces.astype(np.int32)))
    if shape.fixed is not None:
        fixed = np.asarray(shape.fixed)
        if fixed.dtype != bool or fixed.shape not in ((nodes,), (nodes, 3)):
            raise InvalidInput(f"shape.fixed must be booleans of shape ({nodes},) or ({nodes}, 3)")
        axes = (fixed.reshape(nodes, -1) * [1, 2, 4]).sum(axis=1)
        parts.append(Part(arrays_pb2.ARRAY_FIXED_AXES, axes.astype(np.uint8)))
    if shape.max_travel is not None:
        travel = bounds("shape.max_travel", shape.max_travel, (nodes,), np.inf)
        parts.append(Part(arrays_pb2.ARRAY_MAX_TRAVEL, travel))
    return parts


def encode_problem(problem: Problem) -> tuple[problem_pb2.Problem, list[Part]]:
    """An array that equals its default is left out, so two spellings of a problem are the same."""
    variables = read_variables(problem.x0, problem.lower, problem.upper)
    parts = _variable_parts(variables, _names("variable_names", problem.variable_names))
    parts += _constraint_parts(problem)
    head = problem_pb2.Problem(
        variable_count=variables.start.size,
        constraint_count=read_layout(problem).count,
        objective_name=problem.objective_name,
        maximize=bool(problem.maximize),
        derivative_form=f"DERIVATIVE_FORM_{'ADJOINT' if problem.adjoint else 'JACOBIAN'}",
        options=_options(problem),
    )
    if problem.shape is not None:
        head.shape.CopyFrom(_shape_head(problem.shape))
        parts += _shape_parts(problem.shape, variables.start.size)
    return head, parts
