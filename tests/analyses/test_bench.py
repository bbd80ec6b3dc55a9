"""Chapter 16's analyses: on closed forms, and on other loggers' files."""

import pickle
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from sludgekit import InfeasibleError, analyses, cstr, fitting, kinetics, settling, tables, transfer
from sludgekit.analyses import TEMPLATES
from sludgekit.tables import TableError
from sludgekit.units import HOUR, KG, MINUTE, SECOND

SECONDS = np.arange(0, 900, 5.0)
EVENING = datetime(2025, 3, 31, 23, 57)
CLOCKS = {
    "Time (min)": lambda s: f"{s / 60:.4f}",
    "Elapsed (h)": lambda s: f"{s / 3600:.6f}",
    "Time": lambda s: f"{EVENING + timedelta(seconds=s):%H:%M:%S}",
    "Clock": lambda s: f"{EVENING + timedelta(seconds=s):%I:%M:%S %p}",
    "Timestamp": lambda s: f"{EVENING + timedelta(seconds=s):%Y-%m-%d %H:%M:%S}",
    "Unix time (s)": lambda s: f"{1.7e9 + s:.0f}",
    "Day fraction since midnight on ": lambda s: f"{(0.998 + s / 86400) % 1:.10f}",
}
each_clock = pytest.mark.parametrize("clock", CLOCKS)


def log(name, readings, clock="Time (min)", seconds=SECONDS, remarks=()):
    lines = [f"{CLOCKS[clock](s)}\t21.9\t{y:.4f}" for s, y in zip(seconds, readings, strict=False)]
    for place, remark in remarks:
        lines.insert(place, remark)
    return "\n".join([f"{clock}\tTemp (°C)\t{name}", *lines]).encode()


def rising(saturation=8.743, seconds=SECONDS):
    return 0.1 + (0.1 - saturation) * np.expm1(-np.maximum(seconds - 40, 0) / 180)


def pulse(tanks, start=0):
    return 1.5 + 5000 * stats.gamma.pdf(SECONDS - start - 1e-9, tanks, scale=150 / tanks)


@each_clock
def test_any_clock_gives_the_same_constants_across_midnight(clock):
    air = analyses.aeration_test(log("DO (mg/L)", rising()[:60], clock), 22)
    assert air.fit.kla * HOUR == approx(20, rel=0.002) and not air.cautions
    marked = log("Dye (V)", pulse(3, 100), clock, remarks=[(150, "pump off"), (20, "dye in")])
    for sheet in (marked, log("Conductivity (µS/cm)", pulse(3), clock)):
        fit = analyses.tracer_test(sheet).fit
        assert (fit.tanks, fit.mean_time / SECOND) == approx((3, 150), rel=0.002)


def test_a_whole_cycle_with_a_bubble_gives_its_own_saturation():
    seconds = np.arange(0, 1300, 5.0)
    oxygen = np.concatenate([[10.4] * 8, [6, 2], rising(10.4, seconds)[:-20], [4, 1] + [0.1] * 8])
    oxygen[3] = 14
    fit = analyses.aeration_test(log("O2 (ppm)", oxygen, seconds=seconds), 22).fit
    assert (fit.kla * HOUR, fit.saturation) == approx((20, 10.4), rel=0.002)


def test_a_short_test_at_the_wrong_saturation_is_flagged():
    result = analyses.aeration_test(log("DO (mg/L)", rising(7.4)[:50]), 22)
    assert "point to 7.40 mg/L" in result.cautions[0]


def test_percent_saturation_and_newest_first():
    sheet = log("DO (%)", (rising() / 0.08743)[59::-1], seconds=SECONDS[59::-1])
    assert analyses.aeration_test(sheet, 22).fit.kla * HOUR == approx(20, rel=0.002)


def test_a_few_readings_by_hand_are_enough():
    seconds = np.array([40, 100, 160, 220, 340.0])
    sheet = log("DO (mg/L)", rising(seconds=seconds), seconds=seconds)
    assert analyses.aeration_test(sheet, 22).fit.kla * HOUR == approx(20, rel=0.002)


@pytest.mark.parametrize("tanks", [0.8, 1, 1.7, 6, 40, 150])
def test_any_number_of_tanks_comes_back_with_no_baseline_given(tanks):
    fit = analyses.tracer_test(log("Salt (mg/L)", pulse(tanks))).fit
    assert (fit.tanks, fit.mean_time / SECOND, fit.baseline) == approx((tanks, 150, 1.5), rel=0.01)


def test_an_unmarked_jump_is_taken_for_the_pulse_with_a_warning():
    result = analyses.tracer_test(log("Dye (mg/L)", pulse(1, 200)))
    assert (result.fit.tanks, result.fit.mean_time / SECOND) == approx((1, 150), rel=0.01)
    assert "Nothing marks the pulse" in result.cautions[0]


def test_peclet_and_moments_meet_their_closed_forms():
    tanks = 1 / (2 / 5 - 2 * (1 - np.exp(-5)) / 25)
    fit = fitting.tracer_pulse(SECONDS[1:] * SECOND, pulse(tanks)[1:], baseline=1.5)
    assert (fit.peclet, fit.moments.peclet, fit.moments.tanks) == approx((5, 5, tanks), rel=0.01)
    times = np.linspace(1e-4, 2, 400)  # exercise 5: one perfect tank, stopped at twice V/Q
    cut = fitting.tracer_pulse(times, np.exp(-times), baseline=0)
    assert (cut.moments.tanks, 1 - cut.moments.mean_time) == approx((1.7, 0.31), rel=0.02)
    assert "stop before" in cut.cautions[0]


@pytest.mark.parametrize("analysis", ["aeration_test", "uptake_test", "tracer_test"])
@pytest.mark.parametrize("seed", range(3))
def test_noise_alone_is_refused_or_flagged(analysis, seed):
    noise = 5 + np.random.default_rng(seed).normal(0, 0.03 * seed, 40)
    options = {"temperature": 20} if analysis == "aeration_test" else {}
    try:
        result = getattr(analyses, analysis)(log("C (mg/L)", noise), **options)
    except ValueError as error:
        assert "readings" in str(error) or "must" in str(error)
    else:
        assert result.cautions and "nan" not in str(result)


def test_two_tests_in_one_sheet_are_refused():
    sheet = log("DO (mg/L)", [*rising()[:30]] * 2, seconds=[*SECONDS[:30]] * 2)
    with pytest.raises(TableError, match=r"row 32.*earlier"):
        analyses.aeration_test(sheet, 20)


def test_uptake_skips_the_aeration_before_it_and_the_floor_after():
    oxygen = np.concatenate([np.linspace(3, 8, 20), np.maximum(8 - SECONDS / 60, 0.2)])
    result = analyses.uptake_test(log("DO (mg/L)", oxygen), mlvss=2000)
    assert result.fit.our * HOUR == approx(60, rel=1e-3) and not result.cautions
    assert "30.0 mg O₂/g VSS/h" in str(result)
    bent = analyses.uptake_test(log("DO (mg/L)", 8 * np.exp(-SECONDS / 400)))
    assert "not straight" in bent.cautions[0]


WEIGHTS = """Filter,Sample,Volume (mL),Tare (mg),Dry weight (mg),Ash (mg),SV30 (mL)
A1,Blank,50,1400,1399,1398.5,
A2,ML 1,10,1400,1428,1405,300
A3,ML 2,10,1410,1439,,
A4,ML 3,20,1420,1481,1431.5,
"""


def test_solids_by_hand_with_a_blank_and_gaps():
    sample = analyses.solids_test(WEIGHTS.encode()).samples["ML"]
    assert [sample[key].value for key in ("mlss", "mlvss", "svi")] == approx([3000, 2350, 100])
    margin = stats.t.ppf(0.975, 2) * 100 * np.sqrt(1 / 3 + 1)
    assert sample["mlss"].high == approx(3000 + margin)
    assert analyses.solids_test(WEIGHTS.encode(), blanks=False).samples["ML"]["mlss"].value < 2950


def test_solids_keeps_samples_apart():
    result = analyses.solids_test(TEMPLATES / "solids_synthetic.csv")
    found = [sample["mlss"].value for sample in result.samples.values()]
    assert found == approx([3000, 8000, 12], rel=0.06) and not result.cautions


def test_one_filter_has_a_value_but_no_interval():
    sheet = pd.DataFrame({"Volume (mL)": [10], "Tare (g)": [1.4], "Dried (g)": [1.43]})
    report = str(analyses.solids_test(sheet))
    assert "3,000 mg/L (no interval)" in report
    assert "cannot determine mlss" in report and "no blank" in report


@pytest.mark.parametrize(("old", "new"), [("1428", "1328"), ("1405", "1450"), (",300", ",1300")])
def test_an_impossible_reading_is_refused_by_row(old, new):
    with pytest.raises(TableError, match="row 3"):
        analyses.solids_test(WEIGHTS.replace(old, new).encode())


def test_the_operators_figures_agree_with_the_model_of_the_same_tank():
    tank = cstr.steady_state(kinetics.Monod(2.4, 100, 0.048, 0.5), feed=250, srt=8, hrt=0.25)
    pumps = cstr.flows(tank, 10_000, 8000, 15)
    plant = {"flow": 10_000, "volume": 2500, "feed": 250, "mlss": tank.biomass}
    plant |= {"waste_flow": pumps.waste_flow, "underflow_concentration": 8000}
    day = cstr.operation(**plant, effluent_solids=15, target_srt=8)
    assert (day.srt, day.target_waste_flow) == approx((8, pumps.waste_flow))
    assert day.food_to_microorganism == approx(tank.food_to_microorganism)
    with pytest.raises(InfeasibleError):
        cstr.operation(**plant, effluent_solids=15, target_srt=100)


def test_transfer_and_the_svi_law():
    assert transfer.saturation([0, 20, 40]) == approx([14.62, 9.09, 6.41], abs=0.005)
    assert transfer.supply(100, 30, 2, alpha=0.5, beta=1) == approx(50 * 1.2677 * 5.559, rel=1e-3)
    with pytest.raises(InfeasibleError):
        transfer.supply(100, 30, 8, alpha=0.5, beta=1)
    speed = settling.Vesilind.from_svi(100).velocity(3 * KG) * MINUTE * 60
    assert np.log(speed) == approx(1.871 - 3 * 0.3232)


def test_frames_that_were_joined_are_one_sheet():
    day = tables.read(TEMPLATES / "solids_synthetic.csv")
    once, twice = analyses.solids_test(day), analyses.solids_test(pd.concat([day, day]))
    assert len(twice.filters) == 2 * len(once.filters)
    for name, sample in once.samples.items():
        assert twice.samples[name]["mlss"].value == approx(sample["mlss"].value)


def test_a_missing_column_can_be_reported_from_another_process():
    with pytest.raises(tables.MissingColumnError) as raised:
        analyses.solids_test(b"Volume (mL),Tare (g)\n10,0.1")
    assert repr(pickle.loads(pickle.dumps(raised.value))) == repr(raised.value)
