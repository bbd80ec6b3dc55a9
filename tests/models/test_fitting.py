import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sludgekit import clarifier, cstr, fitting, kinetics, settling
from sludgekit.units import HOUR, MINUTE

DAYS = np.array([1, 2, 3, 5, 7, 10])
BOD = np.array([109, 149, 149, 191, 213, 224])
SUBSTRATE = np.array([28, 55, 83, 110, 138, 225, 375])
PER_HOUR = np.array([0.053, 0.060, 0.112, 0.105, 0.099, 0.122, 0.125])

decades = st.floats(-3, 3).map(lambda power: 10**power)


def test_boxbod_gives_the_values_that_nist_certifies():
    fit = fitting.bod_curve(DAYS, BOD)
    assert (fit.ultimate, fit.rate) == pytest.approx((213.80940889, 0.54723748542), rel=1e-6)
    errors = [estimate.standard_error for estimate in fit.estimates.values()]
    assert errors == pytest.approx([12.354515176, 0.10455993237], rel=1e-6)
    assert fit.scatter == pytest.approx(17.088072423, rel=1e-9)
    assert fit.cautions == ()


def test_monod_gives_berthouex_and_browns_constants_and_variances():
    fit = fitting.growth_law(SUBSTRATE, PER_HOUR / HOUR)
    mu_max, half = fit.estimates["mu_max"].to("1/h", 1 / HOUR), fit.estimates["half_saturation"]
    assert (round(mu_max.value, 4), round(half.value, 2)) == (0.1454, 49.05)
    assert mu_max.standard_error**2 == pytest.approx(2.447e-4, abs=0.0005e-4)
    assert half.standard_error**2 == pytest.approx(320.8, abs=0.05)


def test_a_negative_factor_leaves_an_estimate_in_order():
    fall = fitting.Estimate(-4, -6, -3, 1, "m/d").to("m/h", -2)
    assert fall == fitting.Estimate(2, 1.5, 3, 0.5, "m/h")


def test_a_profile_interval_ends_where_the_f_test_rejects():
    # With k held, the best L has a closed form, so the profile needs no optimiser.
    fit = fitting.bod_curve(DAYS, BOD)
    limit = 1168.0088766 * (1 + stats.f.ppf(0.95, 1, 4) / 4)
    for rate in (fit.estimates["rate"].low, fit.estimates["rate"].high):
        shape = 1 - np.exp(-rate * DAYS)
        assert BOD @ BOD - (shape @ BOD) ** 2 / (shape @ shape) == pytest.approx(limit, rel=1e-3)


def test_intervals_and_bands_hold_the_truth_19_times_in_20():
    random = np.random.default_rng(1)
    days = np.array([1, 2, 3, 4, 5, 7, 10, 15])
    truth = 250 * (1 - np.exp(-0.25 * days))
    hits = []
    for _ in range(400):
        fit = fitting.bod_curve(days, truth + random.normal(0, 8, days.size), warn=False)
        low, high = fit.band(5)
        ultimate, rate = fit.estimates["ultimate"], fit.estimates["rate"]
        hits.append(
            [ultimate.low < 250 < ultimate.high, rate.low < 0.25 < rate.high, low < truth[4] < high]
        )
    assert np.mean(hits, axis=0) == pytest.approx(0.95, abs=3 * math.sqrt(0.95 * 0.05 / 400))


@given(st.integers(3, 30), st.integers(0, 999), decades)
def test_a_straight_line_agrees_with_scipy(count, seed, scale):
    x, y = np.random.default_rng(seed).normal(size=(2, count))
    x = scale * (x + 10)
    fit, expected = fitting.straight_line(x, y), stats.linregress(x, y)
    assert (fit.intercept, fit.slope, fit.r) == pytest.approx(
        (expected.intercept, expected.slope, expected.rvalue)
    )
    margin = stats.t.ppf(0.975, count - 2) * expected.stderr
    slope = fit.estimates["slope"]
    assert (slope.low, slope.high) == pytest.approx((fit.slope - margin, fit.slope + margin))
    assert fit.estimates["intercept"].standard_error == pytest.approx(expected.intercept_stderr)


def test_first_order_is_a_line_through_the_logarithms():
    times, bod = np.array([0.02, 0.05, 0.1, 0.15, 0.2]), np.array([80, 66, 41, 30, 18])
    fit, line = fitting.first_order(times, bod), stats.linregress(times, np.log(bod))
    assert fit.initial == pytest.approx(math.exp(line.intercept))
    assert fit.time_constant == pytest.approx(-1 / line.slope)
    assert fit.r == pytest.approx(line.rvalue)
    assert fit.residuals == pytest.approx(np.log(bod / fit.predict(times)))
    margin = stats.t.ppf(0.975, 3) * line.stderr
    estimate = fit.estimates["time_constant"]
    assert (estimate.low, estimate.high) == pytest.approx(
        (1 / (margin - line.slope), 1 / (-margin - line.slope))
    )


@pytest.mark.parametrize("bod", [[20, 22, 25], [21.3, 21.3, 21.3]])
def test_a_series_that_does_not_decay_is_reported_as_that(bod):
    fit = fitting.first_order([0.1, 0.2, 0.7], bod)
    assert not fit.decays
    assert fit.time_constant == math.inf
    assert "does not decay" in str(fit)
    assert "nan" not in str(fit)


def test_a_decay_lost_in_the_scatter_has_no_upper_time_constant():
    fit = fitting.first_order([0, 1, 2, 3], [30, 22, 31, 24])
    assert fit.decays
    assert fit.estimates["time_constant"].high == math.inf
    assert "cannot determine time_constant" in fit.cautions[0]


@given(decades, decades)
def test_a_bod_curve_does_not_depend_on_the_scale_of_the_data(time, size):
    fit = fitting.bod_curve(DAYS * time, BOD * size, warn=False)
    assert (fit.ultimate / size, fit.rate * time) == pytest.approx((213.8094, 0.547237), rel=1e-5)


@pytest.mark.parametrize(
    ("bod", "lost"), [([10, 21, 29, 41], "ultimate"), ([50, 51, 49, 50], "rate")]
)
def test_a_bottle_series_that_misses_the_bend_warns(bod, lost):
    with pytest.warns(fitting.FitWarning) as caught:
        fit = fitting.bod_curve([1, 2, 3, 4], bod)
    assert f"cannot determine {lost}: they set no upper limit" in str(caught[0].message)
    assert fit.estimates[lost].high == math.inf
    assert str(fit.estimates[lost]).startswith("undetermined")


@pytest.mark.parametrize("oxygen", [[1.04, 8.55, 9.0, 9.04], [1.0, 8.98, 9.0, 9.0]])
def test_oxygen_that_jumps_past_a_held_saturation_sets_no_upper_limit_to_kla(oxygen):
    fit = fitting.reaeration(np.arange(4) * 5 * MINUTE, oxygen, saturation=8.5)
    assert "cannot determine kla: they set no upper limit" in fit.cautions[0]
    assert 0 < fit.estimates["kla"].low < math.inf


def test_a_zero_on_day_zero_does_not_narrow_the_intervals():
    plain, padded = fitting.bod_curve(DAYS, BOD), fitting.bod_curve([0, *DAYS], [0, *BOD])
    assert padded.estimates["rate"].high == pytest.approx(plain.estimates["rate"].high, rel=1e-3)
    assert padded.aicc == pytest.approx(plain.aicc)


def test_wild_rates_give_cautions_and_finite_curves():
    for fit in fitting.growth_laws([9, 10, 12, 14, 99, 485], [0.15, 2.5, 2.47, 0.27, 4.32, 1.31]):
        assert fit.cautions
        assert np.isfinite([fit.law.rate(5000), *fit.band(5000)]).all()


LEVELS = np.tile([5.0, 12, 30, 70, 150, 400, 900], 2)
BIOMASS = np.repeat([800.0, 3000], 7)
DOSES = np.repeat([0.0, 20], 7)


@pytest.mark.parametrize(
    ("law", "constants"),
    [
        (kinetics.Monod, (4, 40)),
        (kinetics.Teissier, (4, 40)),
        (kinetics.Contois, (4, 0.02)),
        (kinetics.Moser, (4, 40, 1.8)),
        (kinetics.Haldane, (4, 40, 300)),
        (kinetics.CompetitiveInhibition, (4, 40, 8)),
        (kinetics.NoncompetitiveInhibition, (4, 40, 25)),
    ],
)
def test_each_law_is_recovered_and_ranked_first_on_its_own_data(law, constants):
    dose = [DOSES] if "Inhibition" in law.__name__ else []
    exact = law(*constants, *dose).rate(LEVELS, BIOMASS)
    columns = {"biomass": BIOMASS, "inhibitor": DOSES}
    fit = fitting.growth_law(LEVELS, exact, law, **columns)
    assert [e.value for e in fit.estimates.values()] == pytest.approx(constants, rel=1e-6)
    assert fit.predict(50) == pytest.approx(fit.law.rate(50, BIOMASS.mean()))

    # Four laws contain Monod's and fit its data as well: their third constant must cost them.
    ranked = fitting.growth_laws(LEVELS, exact, **columns)
    assert len(ranked) == 7
    assert type(ranked[0].law) is law


def test_aic_differences_are_those_of_the_normal_likelihood():
    fits = [
        fitting.growth_law(SUBSTRATE, PER_HOUR, law, warn=False)
        for law in (kinetics.Monod, kinetics.Haldane)
    ]
    log_likelihood = [
        stats.norm.logpdf(fit.residuals, scale=np.sqrt(np.mean(fit.residuals**2))).sum()
        for fit in fits
    ]
    assert fits[1].aic - fits[0].aic == pytest.approx(2 - 2 * np.diff(log_likelihood)[0])
    assert [fit.aicc - fit.aic for fit in fits] == pytest.approx([24 / 3, 40 / 2])


def test_inhibition_cannot_be_had_from_rates_that_never_fall():
    with pytest.warns(fitting.FitWarning):
        fit = fitting.growth_law(SUBSTRATE, PER_HOUR, kinetics.Haldane)
    assert fit.estimates["inhibition"].high == math.inf


def test_three_points_allow_only_the_laws_with_two_constants():
    ranked = fitting.growth_laws([20, 60, 300], [1.1, 2.3, 3.4])
    assert {type(fit.law) for fit in ranked} == {kinetics.Monod, kinetics.Teissier}


def test_lineweaver_burk_is_exact_without_noise_and_far_worse_with_it():
    exact = kinetics.Monod(4, 40).rate(LEVELS)
    assert fitting.lineweaver_burk(LEVELS, exact).half_saturation == pytest.approx(40)
    errors = []
    for noise in np.random.default_rng(2).normal(0, 0.06, (40, LEVELS.size)):
        direct = fitting.growth_law(LEVELS, exact + noise, warn=False).law
        errors.append(
            [direct.mu_max - 4, fitting.lineweaver_burk(LEVELS, exact + noise).mu_max - 4]
        )
    direct_error, reciprocal_error = np.median(np.abs(errors), axis=0)
    assert reciprocal_error > 3 * direct_error


def interface(times, velocity, lag=2 * MINUTE):
    """A wait, a steady fall to 0.5 m, then a tangent approach to 0.25 m."""
    fall = velocity * np.maximum(times - lag, 0)
    return np.where(fall < 0.5, 1 - fall, 0.25 + 0.25 * np.exp(-(fall - 0.5) / 0.25))


@given(st.floats(0.3, 5), st.integers(0, 999))
def test_zone_velocity_skips_the_lag_and_the_compression(metres_an_hour, seed):
    times = np.random.default_rng(seed).permutation(61) * MINUTE
    fit = fitting.zone_velocity(times, interface(times, metres_an_hour / HOUR))
    assert fit.velocity * HOUR == pytest.approx(metres_an_hour)
    assert fit.cautions == ()


def test_a_noisy_logger_does_not_inflate_the_zone_velocity():
    times = np.linspace(0, HOUR, 3601)
    noise = np.random.default_rng(3).normal(0, 0.002, times.size)
    fit = fitting.zone_velocity(times, interface(times, 2 / HOUR) + noise)
    assert fit.velocity * HOUR == pytest.approx(2, rel=0.02)


def test_readings_too_sparse_for_the_straight_stretch_warn():
    times = np.arange(0, 61, 10) * MINUTE
    fit = fitting.zone_velocity(times, interface(times, 5 / HOUR))
    assert "not straight" in fit.cautions[0]


def test_the_stretch_can_be_chosen_by_hand():
    fit = fitting.zone_velocity([0, 1, 2, 3, 4, 5], [1, 0.8, 0.6, 0.5, 0.4, 0.3], between=(2, 5))
    assert (fit.velocity, fit.x.size, fit.times.size) == (pytest.approx(0.1), 4, 6)


@pytest.mark.parametrize("sludge", [settling.Vesilind(190, 4e-4), settling.PowerLaw(6e8, -2.16)])
def test_a_settling_law_is_recovered_and_serves_the_clarifier(sludge):
    solids = np.array([2000, 3000, 4500, 6000, 8000])
    fit = fitting.settling_law(solids, sludge.velocity(solids), type(sludge))
    assert fit.x == pytest.approx(solids)
    assert fit.predict(5000) == pytest.approx(sludge.velocity(5000))
    assert clarifier.limiting_flux(fit.law, 12).flux == pytest.approx(
        clarifier.limiting_flux(sludge, 12).flux
    )


def test_a_shallow_power_law_warns_that_it_has_no_limiting_flux():
    with pytest.warns(fitting.FitWarning, match="no limiting flux"):
        fit = fitting.settling_law([1000, 2000, 4000], [100, 70, 50], settling.PowerLaw)
    assert not clarifier.limiting_flux(fit.law, 12).exists


def test_a_fitted_growth_law_serves_the_stirred_tank():
    growth = fitting.growth_law(SUBSTRATE, PER_HOUR / HOUR).law
    effluent = cstr.steady_state(growth, feed=250, srt=5, hrt=0.25).substrate
    assert effluent == pytest.approx(49.05 / (0.1454 * 24 * 5 - 1), rel=1e-3)


def test_a_fit_keeps_its_own_copy_of_the_data():
    days = DAYS.astype(float)
    fit = fitting.bod_curve(days, BOD)
    days[:] = 0
    assert fit.x == pytest.approx(DAYS)


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        (fitting.first_order, ([0, 1], [5, 3]), "Too few points"),
        (fitting.first_order, ([], []), "Too few points"),
        (fitting.first_order, ([0, 1, 2], [5, 3, 0]), "bod must be a positive"),
        (fitting.first_order, ([0, 1, 2], [5, 3, math.nan]), "bod must be a finite"),
        (fitting.first_order, ([0, 1, 2, 3], [5, 3, 2]), "same length, not 4 and 3"),
        (fitting.first_order, ([1, 1, 1], [5, 3, 2]), "times must take at least 2"),
        (fitting.first_order, ([0, 1, 2], ["5", "3", "<2"]), "bod must be"),
        (fitting.straight_line, (1, 2), "x must be one series"),
        (fitting.bod_curve, ([1, 2, 3], [0, 0, 0]), "bod must rise"),
        (fitting.bod_curve, ([0, 2, 5], [0, 90, 150]), "Too few points"),
        (fitting.bod_curve, ([-1, 2, 3], [1, 2, 3]), "days must be zero or"),
        (fitting.growth_law, (SUBSTRATE, -PER_HOUR), "rate must be zero or"),
        (fitting.growth_law, (SUBSTRATE, 0 * PER_HOUR), "rate must rise"),
        (fitting.growth_law, (SUBSTRATE, PER_HOUR, "Monod"), "law must be a class"),
        (fitting.growth_law, (SUBSTRATE, PER_HOUR, kinetics.Contois), "biomass must be given"),
        (fitting.growth_law, (SUBSTRATE, PER_HOUR, kinetics.CompetitiveInhibition), "inhibitor"),
        (fitting.lineweaver_burk, ([10, 50, 200], [0.1, 2, 3]), "not both positive"),
        (fitting.zone_velocity, ([0, 1, 2], [0, 0.1, 0.2]), "heights must fall"),
        (fitting.zone_velocity, ([0, 1, 1], [1, 0.9, 0.8]), "times must all differ"),
        (fitting.settling_law, ([1e3, 2e3, 3e3], [10, 20, 30]), "velocity must fall"),
        (fitting.settling_law, ([3000, 3001, 3002], [30, 20, 10]), "wider range"),
        (fitting.settling_law, ([1e3, 2e3, 3e3], [3, 2, 1], settling.Alkema), "law must be"),
    ],
)
def test_bad_input_is_refused_by_name(call, arguments, message):
    with pytest.raises(ValueError, match=message):
        call(*arguments)


@pytest.mark.parametrize(
    "fit",
    [
        *(fitting.straight_line, fitting.first_order, fitting.bod_curve, fitting.growth_law),
        *(fitting.growth_laws, fitting.lineweaver_burk, fitting.zone_velocity),
        fitting.settling_law,
    ],
)
@pytest.mark.parametrize(
    "x",
    [
        [[1], [2, 3], 4, 5],
        np.ma.array([1, 2, 3, 4], mask=[0, 1, 0, 0]),
        [0.3, 0.1 + 0.2, 0.3, 0.3],
        np.arange(1, 5) * 1e-200,
        np.arange(1, 5) * 1e200,
        np.arange(1, 5).astype("timedelta64[h]"),
    ],
    ids=["ragged", "masked", "all but equal", "tiny", "huge", "durations"],
)
def test_every_fit_refuses_a_bad_series_by_name(fit, x):
    with pytest.raises(ValueError, match=r"^(x|times|days|substrate|concentration) must"):
        fit(x, [9, 7, 4, 3])


@pytest.mark.parametrize(
    ("fit", "name", "value"),
    [
        (fitting.reaeration, "saturation", [8, 9]),
        (fitting.reaeration, "doubt", [0.05, 0.1]),
        (fitting.tracer_pulse, "baseline", []),
    ],
)
def test_an_option_of_the_wrong_shape_is_refused_by_name(fit, name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        fit([0, 1, 2, 3, 4], [1, 3, 4, 4.5, 4.7], **{name: value})


def test_a_gap_in_a_growth_condition_is_refused_by_name():
    with pytest.raises(ValueError, match="biomass must"):
        fitting.growth_laws([1, 2, 4, 8], [1, 2, 3, 3], biomass=[900, None, 950, 990])


def test_between_keeps_its_ends_and_is_checked():
    times, heights = np.arange(8) * (1 / 1440), 1 - 0.05 * np.arange(8)
    assert fitting.zone_velocity(times, heights, between=(1 / 1440, 5 / 1440)).x.size == 5
    for between in (5, (1,), ("a", "b"), (1, 5), (0, np.nan), ((1, 2), 3)):
        with pytest.raises(ValueError, match="between must"):
            fitting.zone_velocity(times, heights, between=between)


EACH_MINUTE = np.arange(31) * MINUTE
THINNING_OUT = np.array([0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60]) * MINUTE


@pytest.mark.parametrize(
    ("times", "metres_an_hour", "error"),
    [(EACH_MINUTE, 1.8, 0.003), (THINNING_OUT, 0.3, 0.002), (EACH_MINUTE[2:12], 1.8, 0.003)],
    ids=["even readings", "slow sludge", "no lag or packing"],
)
def test_the_zone_interval_allows_for_choosing_the_steepest_stretch(times, metres_an_hour, error):
    truth = metres_an_hour / HOUR
    tests = interface(times, truth) + np.random.default_rng(0).normal(0, error, (400, times.size))
    fits = [fitting.zone_velocity(times, test) for test in tests]
    as_if_given = [fitting.zone_velocity(times, f.heights, between=f.x[[0, -1]]) for f in fits]

    def coverage(fits):
        return np.mean([e.low < truth < e.high for fit in fits for e in fit.estimates.values()])

    assert coverage(as_if_given) < 0.92
    assert 0.93 < coverage(fits) < 0.985


def test_a_test_that_is_straight_throughout_is_used_whole():
    minutes = np.arange(7)
    fit = fitting.zone_velocity(minutes * MINUTE, np.round(1 - minutes / 70, 3))
    assert (fit.x.size, fit.velocity * MINUTE) == (7, pytest.approx(1 / 70, rel=0.005))
