import io

import numpy as np
import pandas as pd
import pytest

from sludgekit import analyses, bod_decay, clarifier, cstr, kinetics, settling, sizing, tables
from sludgekit.analyses import TEMPLATES
from sludgekit.units import HOUR, KG

PROFILE = TEMPLATES / "bod_profile_synthetic.csv"
BOTTLE = TEMPLATES / "bod_bottle.csv"
GROWTH = TEMPLATES / "growth_rate.csv"
SETTLING = TEMPLATES / "settling_synthetic.csv"
CASES = {
    "profile": (analyses.bod_profile, PROFILE),
    "bottle": (analyses.bod_bottle, BOTTLE),
    "growth": (analyses.growth_rates, GROWTH),
    "settling": (analyses.settling_tests, SETTLING),
}
each_analysis = pytest.mark.parametrize(("analyse", "template"), CASES.values(), ids=CASES)


def frame(template):
    return pd.read_csv(template, comment="#")


def numbers(result):
    return np.array([(e.value, e.low, e.high) for e in result.fit.estimates.values()])


def holds(estimate, truth):
    return estimate.low < truth < estimate.high


def test_a_synthetic_template_says_so_inside():
    for path in TEMPLATES.glob("*.csv"):
        is_published = path in (BOTTLE, GROWTH)
        assert is_published != ("Synthetic" in path.read_text(encoding="utf-8"))


def test_the_published_templates_give_the_published_constants():
    assert analyses.bod_bottle(BOTTLE).fit.ultimate == pytest.approx(213.80940889, rel=1e-6)
    growth = analyses.growth_rates(GROWTH).law
    assert (round(growth.mu_max * HOUR, 4), round(growth.half_saturation, 2)) == (0.1454, 49.05)


def test_the_synthetic_templates_give_back_what_made_them():
    profile = analyses.bod_profile(PROFILE, skip=1)
    assert holds(profile.fit.estimates["time_constant"], 1.8 * HOUR)
    assert holds(profile.fit.estimates["initial"], 110)
    assert profile.left_out == 1
    tests = analyses.settling_tests(SETTLING)
    assert holds(tests.fit.estimates["v0"], 7 / HOUR)
    assert holds(tests.fit.estimates["n"], 0.42 / KG)
    assert tests.cautions == ()
    bottles = analyses.bod_bottle(TEMPLATES / "bod_oxygen_synthetic.csv")
    assert holds(bottles.fit.estimates["ultimate"], 220)
    assert holds(bottles.fit.estimates["rate"], 0.25)
    assert bottles.cautions == ()


def test_wide_and_long_settling_sheets_agree():
    wide = analyses.settling_tests(TEMPLATES / "settling_wide_synthetic.csv")
    assert numbers(wide) == pytest.approx(numbers(analyses.settling_tests(SETTLING)))


@each_analysis
def test_other_units_order_and_format_give_the_same_result(analyse, template):
    table = frame(template).sample(frac=1, random_state=0).iloc[:, ::-1]
    swaps = {"h": ("min", 60), "d": ("h", 24), "min": ("s", 60), "mm": ("in", 1 / 25.4)}
    swaps |= {"mg/L": ("kg/m3", 1e-3), "g/L": ("mg/L", 1e3), "1/h": ("1/d", 24)}
    converted = {}
    for header, values in table.items():
        name, unit = header.rstrip(")").split(" (")
        converted[f" {name.upper()} [{swaps[unit][0]}]"] = values * swaps[unit][1]
    workbook = io.BytesIO()
    pd.DataFrame(converted).to_excel(workbook, index=False, startrow=2, startcol=1)
    result = analyse(workbook)
    assert numbers(result) == pytest.approx(numbers(analyse(template)), rel=1e-4)
    for header in converted:
        assert f", in {header.partition('[')[2][:-1]}" in str(result)


@each_analysis
def test_a_dropped_row_is_reported_and_not_fitted(analyse, template):
    table = frame(template).astype(object)
    table.iloc[3, -1] = "n/a"
    result = analyse(table.to_csv(index=False).encode())
    assert "Dropped row 5" in str(result)
    assert numbers(result) == pytest.approx(numbers(analyse(frame(template).drop(3))))


@each_analysis
def test_a_negative_cell_is_refused_by_row_and_column(analyse, template):
    table = frame(template)
    table.iloc[3, -1] = -999
    with pytest.raises(tables.TableError, match="row 5") as caught:
        analyse(table.to_csv(index=False).encode())
    assert table.columns[-1] in str(caught.value)


def test_too_few_points_tells_where_the_rest_went():
    with pytest.raises(ValueError, match=r'Too few points.*row 4.*"<2"'):
        analyses.bod_profile(b"Time (h),BOD\n0,40\n1,12\n2,<2\n3,<2\n")


def test_soluble_cod_is_a_substrate():
    assert analyses.bod_profile(b"t,sCOD (mg/L)\n0,80\n1,40\n2,20").fit.initial == pytest.approx(80)


def test_a_skipped_sample_may_be_zero():
    result = analyses.bod_profile(b"Time (h),BOD\n0,0\n1,40\n2,20\n3,10", skip=1)
    assert result.fit.initial == pytest.approx(80)


def test_oxygen_left_in_the_bottle_is_told_from_oxygen_used():
    result = analyses.bod_bottle(b"Day,BOD\n0,9\n1,7\n2,5.5\n3,4.6\n5,3")
    assert "not the oxygen left" in result.cautions[0]


def test_an_early_end_to_the_bottle_test_warns():
    result = analyses.bod_bottle(BOTTLE, until=5)
    assert result.fit.x.tolist() == [1, 2, 3, 5]
    assert "Warning: The data cannot determine rate" in str(result)


def test_an_inhibitor_column_brings_in_its_laws():
    substrate, dose = np.tile([10, 30, 80, 200, 500], 2), np.repeat([0, 20], 5)
    rate = np.round(4 * substrate / (40 * (1 + dose / 8) + substrate), 2)
    table = pd.DataFrame({"S": substrate, "mu (1/d)": rate, "Inhibitor (g/L)": dose / KG})
    assert "CompetitiveInhibition fits these data clearly better" in str(
        analyses.growth_rates(table)
    )
    law = analyses.growth_rates(table, law=kinetics.CompetitiveInhibition).law
    assert law.inhibition == pytest.approx(8, rel=0.01)


def test_a_patchy_optional_column_costs_no_rows():
    table = frame(GROWTH).assign(Biomass=[900, 1000, None, None, 1200, None, None])
    result = analyses.growth_rates(table)
    assert result.fit.x.size == 7
    assert result.cautions == ('Column "Biomass" was not used, because it has gaps.',)


@pytest.mark.parametrize(
    ("header", "bare"), [("MLSS (g/L)", "MLSS"), ("Height (mm)", "Height")], ids=["mlss", "height"]
)
def test_an_assumed_unit_that_makes_no_sense_is_refused(header, bare):
    with pytest.raises(tables.TableError, match=f'"{bare}".*right unit'):
        analyses.settling_tests(frame(SETTLING).rename(columns={header: bare}))


def test_a_cylinder_that_did_not_settle_is_left_out_with_a_warning():
    table = frame(SETTLING)
    table.loc[table["MLSS (g/L)"] == 7.5, "Height (mm)"] = 1000
    result = analyses.settling_tests(table)
    assert len(result.zones) == 5
    assert "7.50 g/L was left out" in result.cautions[0]


def test_two_cylinders_are_too_few():
    with pytest.raises(ValueError, match="3 concentrations, not 2"):
        analyses.settling_tests(frame(SETTLING).head(34))


def test_four_cylinders_are_enough_to_rank_the_two_laws():
    result = analyses.settling_tests(frame(SETTLING).head(68))
    vesilind, power = (fit.residuals @ fit.residuals for fit in result.fits)
    assert f"Vesilind 0.0, PowerLaw {4 * np.log(power / vesilind):.1f}." in str(result)


def test_a_repeated_settling_time_is_refused_by_row():
    table = frame(SETTLING)
    table.loc[4, "Time (min)"] = 3
    with pytest.raises(tables.TableError, match="Rows 5, 6 "):
        analyses.settling_tests(table.to_csv(index=False).encode())


def test_the_worse_settling_law_says_so():
    result = analyses.settling_tests(SETTLING, law=settling.PowerLaw)
    assert result.cautions == ("Vesilind fits these data clearly better than PowerLaw.",)


def test_the_models_accept_each_result():
    decay = analyses.bod_profile(PROFILE, skip=1).fit
    assert bod_decay.plug_flow(decay.initial, decay.time_constant, decay.x) == pytest.approx(
        decay.fitted
    )
    growth, feed = analyses.growth_rates(GROWTH).law, analyses.bod_bottle(BOTTLE).fit.five_day
    tank = cstr.steady_state(growth, feed=feed, srt=5, hrt=0.25)
    assert growth.rate(tank.substrate) == pytest.approx(1 / 5)

    fitted, truth = analyses.settling_tests(SETTLING).law, settling.Vesilind(7 / HOUR, 0.42 / KG)
    assert clarifier.limiting_flux(fitted, 12).flux == pytest.approx(
        clarifier.limiting_flux(truth, 12).flux, rel=0.05
    )
    water = sizing.Wastewater(
        cod=750, unbiodegradable_soluble=0.07, unbiodegradable_particulate=0.15, iss=48
    )
    plant = {"volume": 11_400, "area": 2400, "srt": 20, "temperature": 14, "peak_factor": 2.25}
    assert sizing.capacity(water, fitted, **plant).flow == pytest.approx(
        sizing.capacity(water, truth, **plant).flow, rel=0.05
    )
