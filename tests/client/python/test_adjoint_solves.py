"""Several sets of weights for one design."""

import numpy as np
import pytest
from problems import START, Recorder, adjoint, assert_solved, dense, gradient, jacobian, throw

import zetaopt
from zetaopt import InvalidInput, minimize


class Discs:
    """The point nearest to (2, ..., 2) with x[i]^2 <= 1 for the first `count` variables.

    Like many solvers, its adjoint writes each product into the same buffer.
    """

    def __init__(self, count: int) -> None:
        self.count = count
        self.solves: list[int] = []

    def __call__(self, x: np.ndarray) -> zetaopt.Evaluation:
        self.solves.append(0)
        buffer = np.zeros(x.size)

        def product(weights: np.ndarray) -> np.ndarray:
            self.solves[-1] += 1
            buffer[: self.count] = 2 * x[: self.count] * weights
            return buffer

        limits = x[: self.count] ** 2 - 1
        return zetaopt.Evaluation((x - 2) @ (x - 2), limits, 2 * (x - 2), adjoint=product)


@pytest.mark.parametrize(("allowed", "most"), [(None, 1), (6, 6), (50, 6)])
def test_the_adjoint_is_called_once_for_each_set(server, allowed, most):
    discs = Discs(6)
    result = minimize(discs, np.linspace(0, 0.5, 8), server=server, adjoint_solves=allowed)
    assert result.status == "converged"
    np.testing.assert_allclose(result.x, [1] * 6 + [2] * 2, atol=2e-3)
    assert max(discs.solves) == most


def test_a_solve_for_each_constraint_takes_the_steps_of_the_jacobian_form(server):
    whole, sets = Recorder(dense), Recorder(adjoint)
    minimize(whole, START, server=server)
    assert_solved(minimize(sets, START, server=server, adjoint_solves=2))
    np.testing.assert_allclose(sets.designs, whole.designs, atol=1e-9)


# Long arrays, which span many messages; and many short ones.
@pytest.mark.parametrize(("variables", "count"), [(200_000, 4), (1100, 1100)])
def test_many_sets_outlast_a_kill_of_the_server(own_server, variables, count):
    problem = zetaopt.Problem(
        np.full(variables, 0.5), constraints=count, adjoint=True, adjoint_solves=count
    )
    with zetaopt.Session(problem, name="discs", server=own_server.address) as session:
        found = Discs(count)(session.ask().x)
        session.tell(found.objective, found.constraints)
        weights = session.ask().weights
    assert len(weights) == count
    own_server.restart()
    with zetaopt.Session(problem, name="discs", server=own_server.address) as session:
        np.testing.assert_array_equal(session.ask().weights, weights)
        products = [found.adjoint(each).copy() for each in weights]
        with pytest.raises(InvalidInput, match="products"):
            session.tell(gradient=found.gradient, products=products[:-1])
        session.tell(gradient=found.gradient, products=products)
        x = session.ask().x
    own_server.restart()
    with zetaopt.Session(problem, name="discs", server=own_server.address) as session:
        np.testing.assert_array_equal(session.ask().x, x)


def test_another_number_needs_go_on_but_the_default_may_be_spelt_out(server, name):
    run = {"server": server, "session": name}
    minimize(adjoint, START, max_evaluations=2, **run)
    assert minimize(adjoint, START, max_evaluations=3, adjoint_solves=1, **run).evaluations == 3
    with pytest.raises(InvalidInput, match=r"options\.adjoint_solves.*go_on"):
        minimize(adjoint, START, adjoint_solves=2, **run)

    problem = zetaopt.Problem(START, constraints=2, adjoint=True, adjoint_solves=2)
    with zetaopt.Session(problem, name=name, server=server, go_on=True) as session:
        request = session.ask()
        assert len(request.weights) == 2
        products = np.array(request.weights) @ jacobian(request.x)
        session.tell(gradient=gradient(request.x), products=products)
    assert_solved(minimize(adjoint, START, adjoint_solves=2, **run))


def test_the_jacobian_form_is_unchanged(server):
    assert_solved(minimize(dense, START, server=server, adjoint_solves=4))


@pytest.mark.parametrize("solves", [0, -1, 2.5, "4", 10_001, 2**32 + 1])
def test_a_wrong_number_costs_no_simulation(solves):
    with pytest.raises(InvalidInput, match="adjoint_solves is"):
        minimize(throw(AssertionError("simulated")), START, adjoint_solves=solves)
