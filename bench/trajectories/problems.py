"""Optimal control problems on the equations of motion that come with dymos."""

from collections.abc import Callable
from math import pi, radians
from typing import Any, NamedTuple

import dymos as dm
import openmdao.api as om
from dymos.examples.brachistochrone.brachistochrone_ode import BrachistochroneODE
from dymos.examples.cart_pole.cartpole_dynamics import CartPoleDynamics
from dymos.examples.hyper_sensitive.hyper_sensitive_ode import HyperSensitiveODE
from dymos.examples.min_time_climb.min_time_climb_ode import MinTimeClimbODE
from dymos.examples.moon_landing import MoonLandingProblemODE
from dymos.examples.robot_arm.robot_arm_ode import RobotArmODE
from dymos.examples.shuttle_reentry.shuttle_ode import ShuttleODE
from dymos.examples.vanderpol.vanderpol_ode import VanderpolODE


class Trajectory(NamedTuple):
    """A phase, and its start: each state and control is a straight line between two values."""

    phase: Any
    duration: float
    start: dict[str, tuple[float, float]]


def van_der_pol(grid: Any) -> Trajectory:
    phase = dm.Phase(ode_class=VanderpolODE, transcription=grid)
    phase.set_time_options(fix_initial=True, fix_duration=True)
    for state, units, first in (("x0", "V/s", 1.0), ("x1", "V", 1.0), ("J", None, 0.0)):
        phase.add_state(state, rate_source=f"{state}dot", units=units)
        phase.add_boundary_constraint(state, loc="initial", equals=first)
    for state in ("x0", "x1"):
        phase.add_boundary_constraint(state, loc="final", equals=0.0)
    phase.add_control("u", lower=-0.75, upper=1.0)
    phase.add_objective("J")
    return Trajectory(phase, 15, {"x0": (0, 1), "u": (-0.75, -0.75)})


def brachistochrone(grid: Any) -> Trajectory:
    phase = dm.Phase(ode_class=BrachistochroneODE, transcription=grid)
    phase.set_time_options(fix_initial=True, duration_bounds=(0.5, 10))
    for state in "xyv":
        phase.add_state(state, fix_initial=True, fix_final=state != "v")
    phase.add_control("theta", units="deg", lower=0.01, upper=179.9)
    phase.add_parameter("g", units="m/s**2", val=9.80665)
    phase.add_objective("time", scaler=10)
    return Trajectory(phase, 2, {"x": (0, 10), "y": (10, 5), "v": (0, 9.9), "theta": (5, 100.5)})


class CorrectedArmODE(RobotArmODE):  # type: ignore[misc]
    """dymos 1.15 gives each acceleration a derivative of 1 by its own velocity. It is 0."""

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        super().compute_partials(inputs, partials)
        for velocity in ("x3", "x4", "x5"):
            partials[f"{velocity}_dot", velocity] = 0


def robot_arm(grid: Any, ode: Any = RobotArmODE) -> Trajectory:
    phase = dm.Phase(ode_class=ode, transcription=grid)
    phase.set_time_options(fix_initial=True)
    start = {"x0": (4.5, 4.5), "x1": (0, 2 * pi / 3), "x2": (pi / 4, pi / 4)}
    start |= dict.fromkeys(("x3", "x4", "x5"), (0, 0))
    for state in start:
        phase.add_state(state, fix_initial=True, fix_final=True, rate_source=f"{state}_dot")
    for control in ("u0", "u1", "u2"):
        phase.add_control(
            control, lower=-1, upper=1, scaler=0.1, continuity=False, rate_continuity=False
        )
        phase.add_path_constraint(control, lower=-1, upper=1, scaler=0.1)
    phase.add_objective("time", ref=0.1)
    return Trajectory(phase, 10, start)


def corrected_arm(grid: Any) -> Trajectory:
    return robot_arm(grid, CorrectedArmODE)


def cart_pole(grid: Any) -> Trajectory:
    phase = dm.Phase(ode_class=CartPoleDynamics, transcription=grid)
    phase.set_time_options(fix_initial=True, fix_duration=True)
    start = {"x": (0, 1), "x_dot": (0, 0), "theta": (0, pi), "theta_dot": (0, 0)}
    rates = ("x_dot", "x_dotdot", "theta_dot", "theta_dotdot")
    for state, rate, units in zip(start, rates, ("m", "m/s", "rad", "rad/s"), strict=True):
        phase.add_state(
            state, fix_initial=True, fix_final=True, rate_source=rate, units=units, shape=(1,)
        )
    phase.add_state("energy", fix_initial=True, rate_source="e_dot", units="N**2*s", shape=(1,))
    phase.add_control("f", shape=(1,), units="N", lower=-20, upper=20, rate_continuity=False)
    for name, value in (("m_cart", 1.0), ("m_pole", 0.3), ("l_pole", 0.5)):
        phase.add_parameter(name, val=value, shape=(1,), static_target=True)
    phase.add_objective("energy")
    return Trajectory(phase, 2, start | {"energy": (0, 60), "f": (3, 0)})


def hypersensitive(grid: Any) -> Trajectory:
    phase = dm.Phase(ode_class=HyperSensitiveODE, transcription=grid)
    phase.set_time_options(fix_initial=True, fix_duration=True)
    phase.add_state("x", fix_initial=True, fix_final=True, rate_source="x_dot")
    phase.add_state("xL", fix_initial=True, rate_source="L")
    phase.add_control("u")
    phase.add_objective("xL")
    return Trajectory(phase, 10, {"x": (1.5, 1), "xL": (0, 1), "u": (-0.6, 2.4)})


def moon_landing(grid: Any) -> Trajectory:
    phase = dm.Phase(ode_class=MoonLandingProblemODE, transcription=grid)
    phase.set_time_options(fix_initial=True, duration_bounds=(0.1, 10))
    for state in "hv":
        phase.add_state(state, fix_initial=True, fix_final=True, rate_source=f"{state}_dot")
    phase.add_state("m", fix_initial=True, lower=1e-3, rate_source="m_dot")
    phase.add_control("T", lower=0, upper=1.227, rate_continuity=False)
    phase.add_objective("m", scaler=-1)
    return Trajectory(phase, 1, {"h": (1, 0), "v": (-0.783, 0), "m": (1, 0.2), "T": (0, 1.227)})


def shuttle_reentry(grid: Any) -> Trajectory:
    phase = dm.Phase(ode_class=ShuttleODE, transcription=grid)
    phase.set_time_options(fix_initial=True, duration_ref=200)
    steep = radians(89)
    states: dict[str, dict[str, Any]] = {
        "h": {"fix_final": True, "lower": 0, "ref0": 75e3, "ref": 300e3, "defect_ref": 1e3},
        "v": {"fix_final": True, "lower": 500, "ref0": 2500, "ref": 25e3},
        "gamma": {"fix_final": True, "lower": -steep, "upper": steep},
        "theta": {"lower": -steep, "upper": steep},
        "phi": {"lower": 0, "upper": steep},
        "psi": {"lower": 0, "upper": pi / 2},
    }
    for state, options in states.items():
        phase.add_state(state, fix_initial=True, rate_source=f"{state}dot", **options)
    phase.add_control("alpha", units="rad", lower=-pi / 2, upper=pi / 2)
    phase.add_control("beta", units="rad", lower=-steep, upper=radians(1))
    phase.add_path_constraint("q", upper=70, ref=70)
    phase.add_objective("theta", ref=-0.01)
    degrees = {"gamma": (-1, -5), "theta": (0, 25), "phi": (0, 75), "psi": (90, 10)}
    angles = degrees | {"alpha": (17.4, 17.4), "beta": (-75, 0)}
    start = {name: (radians(first), radians(last)) for name, (first, last) in angles.items()}
    return Trajectory(phase, 2000, start | {"h": (260e3, 80e3), "v": (25600, 2500)})


def fastest_climb(grid: Any) -> Trajectory:
    phase = dm.Phase(ode_class=MinTimeClimbODE, transcription=grid)
    phase.set_time_options(fix_initial=True, duration_bounds=(50, 400), duration_ref=100)
    for state, source, lower, upper, size in (
        ("r", "flight_dynamics", 0, 1e6, 1e3),
        ("h", "flight_dynamics", 0, 2e4, 2e4),
        ("v", "flight_dynamics", 10, None, 1e2),
        ("gam", "flight_dynamics", -1.5, 1.5, 1),
        ("m", "prop", 10, 1e5, 1e4),
    ):
        limits = {"lower": lower, "upper": upper, "ref": size, "defect_ref": size}
        phase.add_state(state, fix_initial=True, rate_source=f"{source}.{state}_dot", **limits)
    phase.add_control("alpha", units="deg", lower=-8, upper=8, rate_continuity_scaler=100)
    for name, value, units in (("S", 49.2386, "m**2"), ("Isp", 1600.0, "s"), ("throttle", 1, None)):
        phase.add_parameter(name, val=value, units=units)
    phase.add_boundary_constraint("h", loc="final", equals=2e4, scaler=1e-3)
    phase.add_boundary_constraint("aero.mach", loc="final", equals=1.0)
    phase.add_boundary_constraint("gam", loc="final", equals=0.0)
    phase.add_path_constraint("h", lower=100, upper=2e4, ref=2e4)
    phase.add_path_constraint("aero.mach", lower=0.1, upper=1.8)
    phase.add_objective("time")
    start = {"r": (0, 111319.54), "h": (100, 2e4), "v": (135.964, 283.159), "gam": (0, 0)}
    return Trajectory(phase, 350, start | {"m": (19030.468, 16841.431), "alpha": (0, 0)})


def set_up(make: Callable[[Any], Trajectory], grid: Any, driver: Any) -> Any:
    """An OpenMDAO problem, at its start."""
    phase, duration, start = make(grid)
    problem = om.Problem(driver=driver, reports=False)
    problem.model.add_subsystem("traj", dm.Trajectory()).add_phase("phase", phase)
    driver.declare_coloring(show_summary=False)
    problem.setup()
    phase.set_time_val(initial=0, duration=duration)
    for name, ends in start.items():
        (phase.set_state_val if name in phase.state_options else phase.set_control_val)(name, ends)
    problem.final_setup()
    return problem
