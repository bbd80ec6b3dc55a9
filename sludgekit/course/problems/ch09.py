"""Chapter 9: the dimensionless correlation, and scale-up."""

import math
from dataclasses import replace
from typing import Any

from sludgekit.bod_decay import plug_flow, solids_fraction
from sludgekit.course.exercises import Calculation, Design, Draw, OpenQuestion, Prediction, Slips
from sludgekit.course.exercises._replies import apart
from sludgekit.dimensionless import correlate
from sludgekit.literature.pan import correlation, runs
from sludgekit.literature.pan.prediction import RULE
from sludgekit.units import CM, HOUR, SECOND

__all__ = ["PROBLEMS"]


def faulty_balance(draw: Draw) -> Prediction:
    factor = draw(2, 3, 4, 5)
    table = runs.table_6()
    flow = table["Q (L/h)"] * runs.LITRES_PER_HOUR
    mlss = factor * table["MLSS_av (mg/L)"]
    fit = correlate(correlation.SUCROSE, correlation.AREA, flow, mlss, solids_fraction(mlss) * flow)
    outcomes = {f"rises to {factor}": factor, "stays at 1": 1, f"falls to 1/{factor}": 1 / factor}
    options, first = list(outcomes), draw(0, 1, 2)
    return Prediction(
        title="a faulty balance",
        question=f"Suppose that the laboratory's balance had made every MLSS {factor} times its "
        "true value. You follow Pan's method from the start. The coefficient $f$:",
        options=options[first:] + options[:first],
        answer=min(outcomes, key=lambda name: abs(outcomes[name] - fit.coefficient)),
        reasons={
            options[0]: "That counts the error in Sh alone. The MLSS is in the other side too.",
            options[2]: "That counts the error on the right-hand side alone. But Pan's $K_d A_s$ "
            "is itself worked out from the MLSS, so Sh has the error too.",
        },
        hint="On which sides of the correlation does the MLSS appear?",
        solution=f"The fit gives $f$ = {fit.coefficient:.3f}. The error enters Sh through "
        "$K_d A_s = \\varphi Q$ just as it enters the right-hand side, so it cancels. A result "
        "that no faulty measurement can spoil does not depend on the measurements.",
    )


def floc_reynolds(draw: Draw) -> Calculation:
    microns = draw(200, 100, 150, 300, 400)
    speed = draw(0.5, 0.2, 0.3, 0.8)
    flocs = replace(correlation.SUCROSE, particle_diameter=microns * 1e-6)
    velocity = speed * CM / SECOND
    reynolds = float(flocs.reynolds(velocity))
    slips = {
        "you use the radius": {"size": 1 / 2},
        "you take the width for a radius, and double it": {"size": 2},
        "the diameter is left in µm": {"size": 1e4},
        "the diameter is in mm, and the rest in cm": {"size": 10},
        "the diameter is in metres, and the rest in cm": {"size": CM},
        "the diameter and the speed are in metres, and $\\nu$ in cm²/s": {"size": CM, "u": CM},
        "you divide by $D_v$ in place of $\\nu$": {"nu": 1 / flocs.schmidt},
        "you give the Schmidt number": flocs.schmidt,
    }
    return Calculation(
        title="the Reynolds number of a floc",
        question=f"Water ($\\nu$ = 0.01 cm²/s) slips past a floc {microns} µm across at {speed} "
        "cm/s. Sucrose diffuses in it with $D_v$ = 5×10⁻⁶ cm²/s. What is the particle Reynolds "
        "number?",
        answer=reynolds,
        unit="",
        mistakes=Slips(lambda size=1, u=1, nu=1: reynolds * size * u / nu, slips),
        hint="Put every length in centimetres: 1 µm is 10⁻⁴ cm.",
        solution=f"Re = $u D_p/\\nu$ = {speed} × {microns / 1e4:g} / 0.01 = {reynolds:.2f}. That "
        "is far above Pan's values, which take one cell and the mean velocity along the tank.",
    )


def outlet_bod(draw: Draw) -> Calculation:
    inlet = draw(85, 60, 70, 100, 120)
    mlss = draw(1500, 1400, 1700, 1900)
    second = float(RULE.second_time_constant(mlss))
    at_break, outlet = (
        float(RULE.bod(inlet, mlss, time)) for time in (RULE.break_time, RULE.detention)
    )

    def bod(
        first: float = 1.2, rest: float = 5.8, times: float = 7 / 2.1, solids: float = mlss / 1100
    ) -> float:
        return inlet * math.exp(-first / 1.94 - rest / (1.94 * times * solids))

    slips = {
        "the first portion is left out": {"first": 0, "rest": 7},
        "the second portion starts from the inlet's BOD": {"first": 0},
        "the second portion is given the whole 7 h": {"rest": 7},
        "you stop after the first portion": {"rest": 0},
        "$T_1$ is used for the whole 7 h": {"first": 7, "rest": 0},
        "the MLSS ratio is upside down": {"solids": 1100 / mlss},
        "the MLSS ratio is left out": {"solids": 1},
        "the ratio of the times is upside down": {"times": 2.1 / 7},
        "the ratio of the times is left out": {"times": 1},
        "you give the BOD removed": inlet - outlet,
    }
    return Calculation(
        title="use the scale-up",
        question=f"The Molitor tank receives {inlet} mg/L of BOD₅ and holds {mlss:,} mg/L of MLSS. "
        "What BOD₅ does Pan's rule predict after 7 h, in mg/L?",
        answer=outlet,
        unit="mg/L",
        mistakes=Slips(bod, slips),
        hint="Decay for 1.2 h with $T_1$, and for the remaining 5.8 h with $T_2$.",
        solution=f"After 1.2 h, {inlet} exp(−1.2/1.94) = {at_break:.1f} mg/L is left. $T_2$ = "
        f"1.94 × (7/2.1) × {mlss}/1100 = {second / HOUR:.2f} h, so 5.8 h more leave "
        f"{outlet:.1f} mg/L.",
    )


def pilot_solids(draw: Draw) -> Design:
    start = draw(50, 44, 46, 48)
    target = draw(17, 16, 18)
    hours = draw(2.0, 1.9, 2.1)
    relation = correlation.relations()[48]
    coefficient, scale = relation.constants.values()
    needed = hours / math.log(start / target)

    def mlss(folds: Any = math.log, log: Any = math.log) -> float:
        return scale * log(coefficient * folds(start / target) / hours)

    def outcome(chosen: float) -> str:
        if not relation.x.min() <= chosen <= relation.x.max():
            raise ValueError("no pilot run had that MLSS, so the relation says nothing about it.")
        left = plug_flow(start, relation.fit.predict(chosen) * HOUR, hours * HOUR)
        return f"That MLSS would leave {apart(left, target, 1)} mg/L."

    slips = {
        "you use log₁₀ in the last step": {"log": math.log10},
        "you use log₁₀ to find $T$": {"folds": math.log10},
        "the tank is taken as completely mixed": {"folds": lambda fall: fall - 1},
        "the logarithm is left out in finding $T$": {"folds": lambda fall: fall},
        "you take the detention time for $T$": {"folds": lambda fall: 1},
        "you multiply the time by the logarithm": {"folds": lambda fall: 1 / math.log(fall)},
        "you stop at $T$": needed,
    }
    return Design(
        title="choose the pilot's MLSS",
        question=f"After biosorption the pilot tank starts from {start} mg/L of BOD₅, and its "
        f"detention time is {hours} h. By the relation of Figure 48, what average MLSS, in mg/L, "
        f"brings the outlet to {target} mg/L?",
        answer=mlss(),
        unit="mg/L",
        mistakes=Slips(mlss, slips),
        safe="above",
        outcome=outcome,
        hint="First find the $T$ that you need. Then solve Figure 48's equation for the MLSS.",
        solution=f"$T = t/\\ln(S_0/S)$ = {needed:.2f} h, so MLSS = {scale:,.0f} ln("
        f"{coefficient:.3f}/{needed:.2f}) = {math.ceil(mlss()):,} mg/L. The runs scatter about "
        f"that line by some {relation.fit.scatter:.0%} in $T$, so a real design needs a margin.",
    )


def real_test(draw: Draw) -> OpenQuestion:
    return OpenQuestion(
        title="a test that could fail",
        question="Plan an experiment that could show Pan's correlation to be wrong. What would you "
        "measure, what would you vary, and what result would refute it?",
        hint="Which quantity was never measured? Which group never changed?",
        solution="Measure $K_d A_s$ without using the MLSS: divide the rate at which a soluble "
        "substrate disappears by its concentration, at levels so low that transfer, and not "
        "metabolism, sets the pace. Check that by stirring harder, which should speed it up. Size "
        "the flocs under a microscope for $D_p$ and $A_s$. Vary the flow and the MLSS separately, "
        "severalfold, and vary Sc with substrates of different diffusivity, as Pan himself "
        "proposed. Exponents whose confidence intervals exclude 1 would refute it.",
    )


PROBLEMS = (faulty_balance, floc_reynolds, outlet_bod, pilot_solids, real_test)
