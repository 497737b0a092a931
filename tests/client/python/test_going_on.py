"""Outages, go_on, and the fingerprint of a model."""

import numpy as np
import pytest
import scipy.optimize
from problems import (
    START,
    Recorder,
    adjoint,
    assert_solved,
    dense,
    gradient,
    lazy,
    objective,
    throw,
    unbroken_designs,
)

import zetaopt
from zetaopt import InvalidInput, SimulationFailed, minimize


@pytest.mark.parametrize("evaluate", [dense, adjoint])
def test_the_same_call_goes_on_after_an_outage(evaluate):
    outage = dict.fromkeys(range(3, 100), throw(SimulationFailed("no licence")))
    stalled = minimize(Recorder(evaluate, outage), START, session="wing")
    assert (stalled.status, stalled.outage) == ("stalled", True)
    assert "outage" in stalled.message
    assert "no licence" in stalled.message

    rest = Recorder(evaluate)
    result = minimize(rest, START, session="wing")
    assert_solved(result)
    assert not result.outage
    assert rest.designs == unbroken_designs(evaluate)[2:]
    assert list(result.history.reason).count("no licence") == stalled.failures


@pytest.mark.parametrize("evaluate", [dense, lazy, adjoint])
def test_go_on_starts_from_the_best_design_with_a_tighter_limit(server, name, evaluate):
    run = {"server": server, "session": name}
    first = minimize(evaluate, START, **run)
    with pytest.raises(InvalidInput, match=r"constraints.upper\[0\].*go_on"):
        minimize(evaluate, START, constraint_upper=[-0.3, 0], **run)

    rest = Recorder(evaluate)
    second = minimize(rest, START, constraint_upper=[-0.3, 0], go_on=True, **run)
    assert rest.designs[0] == first.x.tolist()
    assert second.status == "converged"
    np.testing.assert_allclose(second.x, [-0.1, 0.9, 1.9], atol=1e-3)
    assert list(second.history.objective[: first.evaluations]) == list(first.history.objective)
    assert "goes on" in second.history.reason[first.evaluations]


def test_a_design_that_go_on_withdraws_lends_its_values_to_no_other(server, name):
    def narrow_the_bounds():
        problem = zetaopt.Problem(START, constraints=2, lower=[0.9, -9, -9])
        zetaopt.Session(problem, name=name, server=server, go_on=True).close()

    recorder = Recorder(dense, {2: narrow_the_bounds})
    result = minimize(recorder, START, server=server, session=name)
    with zetaopt.Session.attach(name, server=server) as session:
        second = session.design(2)
    assert second.objective == dense(second.x).objective
    assert result.x[0] == pytest.approx(0.9, abs=1e-4)


def test_a_session_refuses_another_model_before_any_simulation(server, name):
    minimize(dense, START, server=server, session=name, model="mesh-1")
    never = throw(AssertionError())
    with pytest.raises(InvalidInput, match="another simulation model"):
        minimize(never, START, server=server, session=name, model="mesh-2")
    with pytest.raises(InvalidInput, match="model must be text"):
        minimize(never, START, model=7)


def test_the_scipy_adapter_goes_on_too(server, name):
    def solve(upper, **options):
        return scipy.optimize.minimize(
            objective,
            START,
            jac=gradient,
            bounds=[(None, upper)] * 3,
            method=zetaopt.scipy_method,
            options={"server": server, "session": name, "model": "v1", **options},
        )

    solve(2.5)
    np.testing.assert_allclose(solve(1.5, go_on=True).x, [1, 1.5, 1.5], atol=1e-3)
