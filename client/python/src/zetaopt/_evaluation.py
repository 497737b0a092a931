"""What a user's function returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from numpy.typing import ArrayLike

from zetaopt._answer import read_jacobian, read_rows, read_screened_rows
from zetaopt._arrays import Floats, floats, scalar, vector
from zetaopt._errors import InvalidInput
from zetaopt._layout import Layout, names_of


@dataclass(eq=False)
class Evaluation:
    """The result of simulating one design.

    Attributes:
        objective: One number.
        constraints: A number, an array, or a dict of them by name. Each must be at most 0, unless
            `minimize` is given other limits.
        gradient: Of the objective; or a function without arguments that returns it, which is
            called only if the optimizer keeps the design.
        jacobian: A row for each constraint: dense, scipy.sparse, or a dict of such blocks by name;
            or a function without arguments that returns it.
        adjoint: In place of `jacobian`, a function that takes weights `w` and returns `J.T @ w`.
            If `constraints` is a dict, so is `w`.
        rows: The constraints that `jacobian` has rows for, ascending, if the solver leaves out
            those that are far from their limits.
    """

    objective: ArrayLike
    constraints: ArrayLike | Mapping[str, ArrayLike] | None = None
    gradient: ArrayLike | Callable[[], ArrayLike] | None = None
    jacobian: Any = None
    adjoint: Callable[[Any], ArrayLike] | None = None
    _: KW_ONLY
    rows: ArrayLike | None = None


Evaluate = Callable[[Floats], Evaluation]


def run(evaluate: Evaluate, x: Floats) -> Evaluation:
    evaluation = evaluate(x)
    if not isinstance(evaluation, Evaluation):
        raise InvalidInput(
            f"the function returned {type(evaluation).__name__}, but must return a "
            "zetaopt.Evaluation(objective=..., gradient=...)"
        )
    if evaluation.adjoint is not None and not callable(evaluation.adjoint):
        raise InvalidInput("adjoint must be a function that takes weights w and returns J.T @ w")
    return evaluation


def layout_of(evaluation: Evaluation) -> Layout:
    if isinstance(evaluation.constraints, Mapping):
        names = names_of(evaluation.constraints)
        return Layout(len(names), names)
    if evaluation.constraints is None:
        return Layout(0)
    return Layout(floats("constraints", evaluation.constraints).size)


def computed(derivative: Any) -> Any:
    """A gradient or Jacobian, which until now may have been a function."""
    return derivative() if callable(derivative) else derivative


def detached(evaluation: Evaluation, layout: Layout, n: int) -> Evaluation | None:
    """A copy that outlasts later simulations, which may write into the same buffers.

    None if a derivative is a function, for that reads whatever state the solver has by then.
    """
    gradient, jacobian = evaluation.gradient, evaluation.jacobian if layout.count else None
    needs_adjoint = layout.count and jacobian is None and evaluation.adjoint is not None
    if callable(gradient) or callable(jacobian) or needs_adjoint:
        return None
    copy = Evaluation(
        scalar("objective", evaluation.objective),
        layout.flatten("constraints", evaluation.constraints).copy(),
        None if gradient is None else vector("gradient", gradient, n).copy(),
    )
    if jacobian is not None and evaluation.rows is not None:
        copy.rows = rows = read_screened_rows(evaluation.rows, layout.count)
        copy.jacobian = read_rows("jacobian", jacobian, rows.size, n).copy()
    elif jacobian is not None:
        copy.jacobian = read_jacobian(jacobian, layout, n).copy()
    return copy


def adjoint_products(
    evaluation: Evaluation, weight_sets: Sequence[Floats], layout: Layout, n: int
) -> list[Floats]:
    """`J.T @ w` for each set of weights, by whichever means the evaluation has."""
    products = (_adjoint_product(evaluation, weights, layout, n) for weights in weight_sets)
    # A solver may hand out the same buffer for each.
    return [product.copy() if len(weight_sets) > 1 else product for product in products]


def _adjoint_product(evaluation: Evaluation, weights: Floats, layout: Layout, n: int) -> Floats:
    if evaluation.adjoint is not None:
        named = evaluation.constraints
        given = layout.split(weights, named) if isinstance(named, Mapping) else weights
        return vector("adjoint product", evaluation.adjoint(given), n)
    evaluation.jacobian = jacobian = computed(evaluation.jacobian)
    if evaluation.rows is None:
        return floats("jacobian", read_jacobian(jacobian, layout, n).T @ weights)
    rows = read_screened_rows(evaluation.rows, layout.count)
    return floats("jacobian", read_rows("jacobian", jacobian, rows.size, n).T @ weights[rows])
