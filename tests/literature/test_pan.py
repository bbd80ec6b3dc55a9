from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

from sludgekit.literature.pan import correlation, prediction, runs


def test_there_are_nineteen_runs_of_seven_samples():
    assert (len(runs.plant()), len(runs.pilot())) == (7, 12)
    assert {run.bod.size for run in (runs.plant() | runs.pilot()).values()} == {7}


def test_the_samples_agree_with_the_printed_ratios_but_for_two():
    samples = pd.concat([runs.read("plant_samples"), runs.read("pilot_samples")])
    ratio = samples["MLSS (mg/L)"] / samples.groupby("date")["MLSS (mg/L)"].transform("first")
    odd = samples[(ratio - samples["printed MLSS ratio"]).abs() > 0.005]
    assert list(odd["point"].items()) == [("1979-12-17", 6), ("1980-01-28", 3)]


def test_a_reader_cannot_spoil_the_shared_samples():
    runs.pilot().clear()
    with pytest.raises(ValueError, match="read-only"):
        runs.pilot()["1980-01-06"].bod[0] = 1


@pytest.mark.parametrize(("first", "last"), [(0, 7), (5, 3), (2, 8), (6, 7)])
def test_a_fit_needs_three_points_that_exist(first, last):
    with pytest.raises(ValueError, match="points"):
        runs.pilot()["1980-01-06"].bod_fit(first, last)


@pytest.mark.parametrize(
    ("item", "shape"),
    [
        ("pan-table-3", (7, 7)),
        ("pan-table-6", (12, 7)),
        ("pan-schmidt-table", (8, 4)),
        ("pan-reynolds-table", (4, 4)),
        ("pan-table-7", (7, 11)),
    ],
)
def test_each_printed_table_is_whole_in_the_ledger(item, shape):
    assert runs.printed_table(item).dropna(axis="columns").shape == shape


def test_unrounded_tables_give_constants_of_exactly_one():
    constants = correlation.equation_43(correlation.schmidt_table(), correlation.reynolds_table())
    assert astuple(constants) == pytest.approx((1, 1, 1))


def test_no_prediction_sees_the_samples_that_it_is_judged_on(monkeypatch):
    date, plant = "1979-06-04", runs.plant()
    before = prediction.predictions(date)
    plant[date] = replace(plant[date], bod=plant[date].bod * [1, 2, 2, 2, 2, 2, 2])
    monkeypatch.setattr(runs, "plant", plant.copy)
    np.testing.assert_equal(prediction.predictions(date), before)


def test_the_plain_exponential_is_the_best_one_for_the_other_dates():
    others = runs.plant()
    run = others.pop("1979-05-11")

    def misfit(constant):
        return sum(
            np.sum((np.log(r.bod / r.bod[0]) + r.times / constant) ** 2) for r in others.values()
        )

    best = minimize_scalar(misfit, bounds=(0.05, 1), options={"xatol": 1e-9}).x
    expected = run.bod[0] * np.exp(-run.times / best)
    np.testing.assert_allclose(prediction.predictions(run.date)["one exponential"], expected, 1e-5)


def test_the_scale_up_beats_its_rivals_only_below_2000():
    pooled = prediction.pooled(prediction.errors())
    assert pooled.loc["all below 2,000"].idxmin() == "Pan's scale-up"
    assert pooled.loc["all above 2,000"].idxmax() == "Pan's scale-up"
    np.testing.assert_allclose(pooled, [[2.4, 8.1, 5.0], [14.0, 11.2, 9.8]], atol=0.05)  # as quoted


def test_rivals_fitted_to_the_thin_days_ignore_the_thick_ones(monkeypatch):
    plant = runs.plant()
    plant["1979-05-25"] = replace(plant["1979-05-25"], bod=np.full(7, 150.0))
    monkeypatch.setattr(runs, "plant", plant.copy)
    thin = prediction.pooled(prediction.errors(same_side=True)).loc["all below 2,000"]
    np.testing.assert_allclose(thin, [2.4, 6.5, 3.2], atol=0.05)  # as quoted


def test_a_slip_in_two_weights_gives_all_twelve_averages():
    printed = runs.printed_table("pan-table-6")["MLSS_av (mg/L)"]
    np.testing.assert_allclose(runs.table_6(rule="slipped")["MLSS_av (mg/L)"], printed, atol=0.71)
    minutes = runs.pilot()["1979-12-17"].slipped_weights * 1440
    np.testing.assert_allclose(minutes, [12.5, 17, 17, 17, 17, 17, 12.5])


def test_only_the_slowest_runs_try_the_slip_on_new_weights():
    printed = runs.printed_table("pan-table-6")["MLSS_av (mg/L)"]
    shares = {date: run.slipped_weights / run.times[-1] for date, run in runs.pilot().items()}
    usual = shares["1979-12-17"]
    new = [date for date, share in shares.items() if not np.allclose(share, usual)]
    assert new == ["1980-01-31", "1980-02-01"]
    for date in new:
        assert printed[date] - usual @ runs.pilot()[date].mlss > 10


def test_the_true_average_moves_only_the_columns_that_depend_on_it():
    true = runs.table_6(rule="trapezoid")
    areas = [np.trapezoid(run.mlss, run.times) / run.times[-1] for run in runs.pilot().values()]
    np.testing.assert_allclose(true["MLSS_av (mg/L)"], areas)
    change = true / runs.table_6(rule="slipped") - 1
    assert change[["MLSS_av (mg/L)", "K_d A_s (L/h)"]].stack().between(0.06, 0.075).all()
    assert change["S_s (mg/L)"].between(-0.07, -0.055).all()
    assert change[["V_f (L)", "S_0 (mg/L)", "T (h)"]].abs().stack().max() < 1.5e-4


def test_an_unknown_rule_is_named():
    with pytest.raises(ValueError, match="'slipped', not 'simpson'"):
        runs.table_6(rule="simpson")
