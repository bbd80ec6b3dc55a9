import math

import numpy as np
import pytest

from sludgekit import asm1, dynamics
from sludgekit.units import HOUR

JAR = {"SS": 35, "XS": 150, "XBH": 2500, "XBA": 150, "SNO": 5, "SNH": 17, "SND": 4, "XND": 9}
JAR |= {"SALK": 6}
PAUSE = dynamics.pulse(240, 0, start=2 * HOUR, duration=2 * HOUR)


def held(run, conserved):
    contains = asm1.composition()[conserved]
    return sum(content * run.concentrations[name] for name, content in contains.items())


def test_the_matrix_is_continuous_for_any_constants():
    rng = np.random.default_rng(1)
    for _ in range(50):
        Y_H, Y_A, f_P, i_XP = rng.uniform(0.05, 0.9, 4)
        constants = asm1.Parameters(Y_H, Y_A, f_P, i_XB=i_XP + 0.05, i_XP=i_XP)
        check = asm1.continuity(asm1.matrix(constants), constants)
        assert check and max(abs(e) for row in check.errors.values() for e in row.values()) < 1e-12


def test_a_slip_in_any_one_entry_is_caught_in_its_row():
    for process, row in asm1.matrix().items():
        for component, right in row.items():
            for wrong in (0, -right, 1.1 * right):
                edited = asm1.matrix()
                edited[process][component] = wrong
                check = asm1.continuity(edited)
                assert not check
                assert all(fault.startswith(f'"{process}"') for fault in check.faults)


def test_a_matrix_typed_to_four_figures_passes():
    typed = {p: {c: float(f"{x:.4g}") for c, x in row.items()} for p, row in asm1.matrix().items()}
    assert asm1.continuity(typed)


def test_rounding_is_named_as_the_cause_and_a_slip_is_not_put_down_to_it():
    typed = {p: {c: float(f"{x:.3g}") for c, x in row.items()} for p, row in asm1.matrix().items()}
    faults = asm1.continuity(typed).faults
    assert faults and all("Rounding to three figures" in fault for fault in faults)
    for process, row in typed.items():
        for component, right in row.items():
            for wrong in (0, -right, 2 * right):
                faults = asm1.continuity({process: row | {component: wrong}}).faults
                assert any("Look at" in fault for fault in faults)


def test_rates_by_hand():
    rates = asm1.rates({"SS": 10, "XS": 100, "XBH": 1000, "SO": 0.2, "SNO": 0.5, "XND": 5})
    assert rates["aerobic growth"] == pytest.approx(4 * 0.5 * 0.5 * 1000)
    assert rates["anoxic growth"] == pytest.approx(4 * 0.5 * 0.8 * 0.25 * 1000)
    assert rates["hydrolysis"] == pytest.approx(3 * 0.5 * (0.5 + 0.8 * 0.25) * 1000)
    assert rates["hydrolysis of N"] == pytest.approx(rates["hydrolysis"] / 20)
    assert set(asm1.rates({}).values()) == {0}


def test_a_process_of_ones_own_runs_beside_the_others_and_keeps_the_balances():
    edited = asm1.matrix() | {"anammox": {"SNH": -1, "SNO": -0.6, "N2": 1.6, "SALK": -0.4 / 14}}

    def anammox(held):
        return 0 if held["SO"] > 1 else 20 * min(held["SNH"], held["SNO"])

    usual = asm1.batch(JAR, PAUSE, 6 * HOUR)
    run = asm1.batch(JAR, PAUSE, 6 * HOUR, stoichiometry=edited, rates={"anammox": anammox})
    assert run.concentrations["N2"][-1] > usual.concentrations["N2"][-1] + 0.5
    assert held(run, "nitrogen") == pytest.approx(held(usual, "nitrogen"))


def test_a_rate_of_ones_own_replaces_asm1s_and_may_overdraw():
    with pytest.warns(asm1.NegativeWarning, match="XS"):
        run = asm1.batch({"XS": 10}, 0, 1, rates={"hydrolysis": lambda held: 30})
    assert run.concentrations["XS"] == pytest.approx(10 - 30 * run.times, abs=1e-4)


def test_the_constants_at_10_degrees_are_those_of_bsm2():
    cold = {"mu_H": 3, "b_H": 0.2, "mu_A": 0.3, "b_A": 0.03, "k_h": 2.5, "k_a": 0.04}
    assert vars(asm1.Parameters().at(10)) == pytest.approx(vars(asm1.Parameters(**cold)))


def test_a_batch_conserves_cod_nitrogen_and_charge():
    run = asm1.batch(JAR, PAUSE, 6 * HOUR)
    for total in held(run, "COD") + run.oxygen_supplied, held(run, "nitrogen"), held(run, "charge"):
        assert total == pytest.approx(total[0], rel=1e-6)


def test_nitrate_rises_with_air_and_falls_without():
    nitrate = asm1.batch(JAR, PAUSE, 6 * HOUR, interval=HOUR).concentrations["SNO"]
    assert np.sign(np.diff(nitrate)).tolist() == [1, 1, -1, -1, 1, 1]


def test_closed_forms_for_clean_water_and_for_starving_sludge():
    water = asm1.batch({}, 100, 0.03)
    assert water.concentrations["SO"] == pytest.approx(8 * -np.expm1(-100 * water.times), abs=1e-4)
    starved = asm1.batch({"XBH": 1000}, 0, 2, interval=1).concentrations
    assert starved["XBH"][-1] == pytest.approx(1000 * math.exp(-0.6), rel=1e-4)


def test_an_edited_matrix_is_the_one_that_runs():
    edited = asm1.matrix()
    edited["nitrification"]["SNO"] *= 2
    assert np.ptp(held(asm1.batch(JAR, 240, 0.1, stoichiometry=edited), "nitrogen")) > 10


@pytest.mark.parametrize(
    ("name", "start"), [("SNH", {"SS": 300, "XBH": 500, "SALK": 7}), ("SALK", JAR | {"SALK": 0.5})]
)
def test_an_overdraft_is_shown_with_a_warning(name, start):
    with pytest.warns(asm1.NegativeWarning, match=name) as caught:
        run = asm1.batch(start, 240, 0.25)
    assert run.concentrations[name].min() < -0.5
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: asm1.continuity({"decay": {"XBh": -1}}), "'XBh', which is not one of SI"),
        (lambda: asm1.continuity({"decay": {"XBH": "-1"}}), "XBH in matrix"),
        (lambda: asm1.continuity(None), "matrix must be a dictionary"),
        (lambda: asm1.batch({"SNH": -1}, 240, 1), "SNH in start"),
        (lambda: asm1.batch({"NH4": 20}, 240, 1), "^start has 'NH4', which is not .* N2$"),
        (lambda: asm1.batch(JAR, PAUSE - 10, 1), "kla must be"),
        (lambda: asm1.batch(JAR, 1, 1, stoichiometry={"anammox": {}}), "'anammox'"),
        (lambda: asm1.batch(JAR, 1, 1, rates={"anammox": min}), "rates has 'anammox'"),
        (lambda: asm1.batch(JAR, 1, 1, rates={"hydrolysis": 3}), "must be a function"),
        (lambda: asm1.batch(JAR, 1, 1, rates={"hydrolysis": lambda c: None}), "one number"),
        (lambda: asm1.batch(JAR, 1, 1, rates={"hydrolysis": lambda c: c["xs"]}), "'xs' is not"),
        (lambda: asm1.batch({}, 1, 1, rates={"hydrolysis": lambda c: 1 / c["XS"]}), "by zero"),
        (lambda: asm1.Parameters(Y_H=1.2), "Y_H"),
        (lambda: asm1.Parameters(K_S=0), "K_S"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()
