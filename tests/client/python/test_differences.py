"""Finite differences through whole runs, and the table that the command line is held to as well."""

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import zetaopt
from processes import ROOT
from zetaopt._differences import Differences
from zetaopt._problem import read_variables

VECTORS = json.loads((ROOT / "tests" / "differences" / "vectors.json").read_text())["cases"]


def formula(text, design):
    functions = {"exp": math.exp, "sin": math.sin, "sqrt": math.sqrt, "abs": abs}
    names = dict(zip("xyz", map(float, design), strict=False))
    return eval(text.replace("^", "**"), functions | names)


def printed(value, form):
    return float(np.float32(value)) if form == "float32" else float(form % value)


def run_vector(case):
    """Yields, for each design, its Jacobian and the probes that were made, relative to it."""
    variables = read_variables(case["designs"][0]["at"], case.get("lower"), case.get("upper"))
    chosen = (lambda _: np.array(case["steps"], float)) if "steps" in case else None
    differences = Differences(variables, chosen, case.get("scheme", "auto"))
    probes = []

    def simulate(x):
        probes.append(x)
        assert ((variables.lower <= x) & (x <= variables.upper)).all()
        if formula(case.get("fails_above_zero", "0"), x) > 0:
            raise zetaopt.SimulationFailed("no mesh")
        values = [printed(formula(each, x), case["output"]) for each in case["responses"]]
        return np.array(values) * case.get("factor", 1)

    for design in case["designs"]:
        x = np.array(design["at"], float)
        base = simulate(x)
        probes.clear()
        yield differences.jacobian(simulate, x, base), np.array(probes).reshape(-1, x.size) - x


@pytest.mark.filterwarnings("ignore:zetaopt")
@pytest.mark.parametrize("case", VECTORS, ids=lambda case: case["name"])
def test_the_shared_vectors(case):
    for design, (jacobian, probes) in zip(case["designs"], run_vector(case), strict=True):
        assert_allclose(probes, np.reshape(design["probes"], (-1, probes.shape[1])), rtol=0.01)
        exact = np.array(design["slopes"])
        allowed = case["tolerance"] * np.where(exact == 0, 1, abs(exact))
        assert (abs(jacobian - exact) <= allowed).all(), jacobian


def minimize(function, start, **keywords):
    return zetaopt.minimize(
        lambda x: zetaopt.Evaluation(function(x)), start, **{"finite_differences": True} | keywords
    )


def bowl(x):
    return 1 + (x[0] - 1) ** 2 + (x[1] - 2) ** 2


@pytest.mark.parametrize("start", [[3, 3], [0, 0]])
@pytest.mark.parametrize(
    ("function", "tolerance"),
    [
        (lambda x: bowl(x.astype(np.float32)), 1e-5),
        (lambda x: printed(bowl(x), "%.5e"), 1e-4),
        (lambda x: printed(bowl(x), "%.3e"), 1e-2),
        (lambda x: math.sqrt(printed(bowl(x) ** 2, "%.5e")), 1e-4),
        (lambda x: bowl(x) + 1e-6 * math.sin(1e12 * bowl(x)), 1e-4),
    ],
    ids=["float32", "6 digits", "4 digits", "hidden rounding", "an iterative solver"],
)
def test_a_run_on_noisy_values_reaches_the_optimum(function, tolerance, start):
    assert bowl(minimize(function, start).x) < 1 + tolerance


def test_a_chosen_step_that_shows_nothing_is_lengthened():
    with pytest.warns(RuntimeWarning, match="step changed nothing"):
        result = minimize(lambda x: printed(bowl(x), "%.5e"), [3, 3], finite_differences=1e-9)
    assert bowl(result.x) < 1.001


@pytest.mark.parametrize("raises", [True, False])
def test_a_failed_probe_is_survived(raises):
    def cliff(x):
        if x[0] > 3 and raises:
            raise zetaopt.SimulationFailed("no mesh")
        return math.nan if x[0] > 3 else bowl(x)

    result = minimize(cliff, [3, 3])
    assert result.status == "converged"
    assert_allclose(result.x, [1, 2], atol=1e-4)


def test_a_variable_whose_probes_all_fail_is_named():
    with pytest.raises(zetaopt.SimulationFailed, match=r"for x\[1\] failed: objective is nan"):
        minimize(lambda x: bowl(x) if x[1] == 3 else math.nan, [3, 3])


def test_generous_bounds_do_not_change_the_probes():
    def probes(bound):
        seen = []
        function = lambda x: seen.append(x.copy()) or printed(bowl(x), "%.5e")  # noqa: E731
        minimize(function, [0, 3], lower=-bound, upper=bound, max_evaluations=1)
        return np.array(seen)

    for bound in (1e3, 1e5, 1e12):
        assert np.array_equal(probes(bound), probes(np.inf))
