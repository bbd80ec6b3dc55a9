"""Sheets as labs, meters and plants write them, made up from known constants."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm

from sludgekit import analyses, fitting, transfer
from sludgekit.tables import TableError
from sludgekit.units import HOUR, MINUTE
from tests.analyses.test_choices import says, sheet, warns
from tests.tables.test_tables import workbook

WEEKS = [date(2025, 1, 27) + timedelta(weeks=n) for n in range(3)]
SECONDS = np.arange(0, 601, 30)
FALLING = 7.5 - 30 * SECONDS / 3600  # 30 mg/L/h
MINUTES = np.arange(0, 30, 0.5)
RISING = 1 - 0.95 * np.exp(-12 * MINUTES / 60)  # of saturation, at 12 per hour
LOADS = "Flow (m3/d),COD (mg/L),TKN (mg/L)"


def solids(content):
    return {
        name: each["mlss"].value for name, each in analyses.solids_test(content).samples.items()
    }


@pytest.mark.parametrize(
    "form", ["%Y%m%d", "%d-%b-%y", "%d %B %Y", '"%b %d, %Y"', "%a %d/%m/%Y", "%d%b%Y"]
)
def test_dates_in_words_and_in_plain_figures(form):
    record = sheet(f"Sample date,{LOADS}", [day.strftime(form) for day in WEEKS], 9000, 400, 50)
    assert analyses.influent(record).times == approx([0, 7, 14])


@pytest.mark.parametrize(
    ("header", "columns", "days"),
    [
        ("Date", ([45684, 45691, 45698],), [0, 7, 14]),
        ("Date/Time", ([45684.25, 45684.5, 45685.0],), [0, 0.25, 0.75]),
        ("Date,Time", ([45684, 45684, 45686], ["6:00", "18:00", "6:00"]), [0, 0.5, 2]),
        ("Day", ([20250130, 20250131, 20250201],), [0, 1, 2]),
        ("Day,Date", (["Mon", "Mon", "Mon"], WEEKS), [0, 7, 14]),
        ("Day,Hour", ([0, 0, 1], [0, 12, 6]), [0, 0.5, 1.25]),
        ("Day,Hour", ([1, 2, 4], [9, 10, 9]), [1, 2, 4]),
        ("Yr,Mo,Day", (25, [1, 2, 2], [27, 3, 10]), [0, 7, 14]),
    ],
)
def test_a_records_times(header, columns, days):
    record = sheet(f"{header},{LOADS}", *columns, 9000, 400, 50)
    assert analyses.influent(record).times == approx(days)


def test_serial_dates_in_a_workbook():
    rows = [["Date", *LOADS.split(",")], *([45684 + d, 9000, 400, 50] for d in (0, 0.5, 7))]
    assert analyses.influent(workbook(record=rows)).times == approx([0, 0.5, 7])


@pytest.mark.parametrize(
    "header",
    ["Flow (kL/day),COD,TKN", "Flow (cum/day),COD,TKN", "FIT-101 Flow (CMD),AIT-102 COD,AT103 TKN"],
)
def test_a_plants_units_and_tags(header):
    assert analyses.influent(sheet(f"Day,{header}", [0, 1], 9000, 400, 50)).flow == approx(9000)


def test_two_sites_are_not_one_record():
    sites = ["Inlet", "Outlet"] * 2
    record = sheet(f"Day,Sampling point,{LOADS}", range(4), sites, 9000, [400, 40] * 2, 50)
    with pytest.raises(TableError, match='"Sampling point": "Inlet"'):
        analyses.influent(record)
    assert analyses.influent(record, where={"Sampling point": "Inlet"}).times == approx([0, 2])


def test_a_zero_for_an_unmeasured_cod_is_doubted():
    assert warns(
        analyses.influent(sheet(f"Day,{LOADS}", range(3), 9000, [400, 0, 400], 50)), "row 3"
    )


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Min,Sec,DO (mg/L)", (SECONDS // 60, SECONDS % 60, FALLING)),
        ("Hour,Minute,Second,DO (mg/L)", (14, SECONDS // 60, SECONDS % 60, FALLING)),
        ("Date Time,DO (mg/L)", ([f"{45720.4 + s / 86400:.8f}" for s in SECONDS], FALLING)),
        ("Time (s),O2 (µM)", (SECONDS, FALLING / 0.032)),
        ("Time (s),DO (% local),Temp °C", (SECONDS, FALLING / 0.0826, 25)),
        ("Time (s),pO2 (%),Temperature (°F)", (SECONDS, FALLING / 0.0826, 77)),
        ("Time (s),O2 (vol%),temp_degC", (SECONDS, FALLING / 8.26 * 20.95, 25)),
    ],
)
def test_an_oxygen_meters_log(header, columns):
    assert analyses.uptake_test(sheet(header, *columns)).fit.our * HOUR == approx(30, rel=2e-3)


def test_a_logged_temperature_is_used_unless_one_is_given():
    log = sheet("Time (min),DO (mg/L),Temp (°C)", MINUTES, RISING * transfer.saturation(10), 10)
    result, given = analyses.aeration_test(log), analyses.aeration_test(log, 20)
    assert result.derived["kla_20"].value * HOUR == approx(12 * 1.024**10, rel=1e-3)
    assert says(result, '10 °C, by "Temp') and not result.cautions
    assert given.derived["kla_20"].value * HOUR == approx(12, rel=1e-3)


def test_a_loggers_idle_channel_gives_no_temperature():
    log = sheet("Time (min),DO (mg/L),Temp (°C)", MINUTES, RISING * transfer.saturation(20), "NaN")
    assert warns(analyses.aeration_test(log), "20 °C is assumed")


def test_a_probes_dropout_is_named():
    log = sheet("Time (s),DO (mg/L)", SECONDS, np.where(SECONDS == 210, 0, FALLING))
    assert warns(analyses.uptake_test(log), "Row 9 is far off")


def test_a_misspelt_option_is_named():
    with pytest.raises(TypeError, match=r"^There is no option temprature="):
        analyses.uptake_test(sheet("Time (s),DO (mg/L)", SECONDS, FALLING), temprature=20)


@pytest.mark.parametrize(
    "header",
    [
        "Filter,Volume (mL),Dish mass (g),Dried (g)",
        "Dish,Volume (mL),Paper (g),Dry weight (g)",
        "Filter,Volume,Crucible weight,Final dry weight",
        "Pan #,mL filtered,Initial weight (g),Wt after 105 °C (g)",
    ],
)
def test_a_filters_number_is_not_its_weight(header):
    assert solids(sheet(header, [1, 2], 10, 1.4, 1.43)) == approx({"sample": 3000})


@pytest.mark.parametrize(
    ("names", "mlss"),
    [
        (["ML", "ditto", "RAS", "〃"], {"ML": 2800, "RAS": 3000}),
        (["ML", "ML dup", "RAS", "RAS (duplicate)"], {"ML": 2800, "RAS": 3000}),
        (["AT1", "AT2", "AT3", "AT4"], {"AT1": 2800, "AT2": 2800, "AT3": 3000, "AT4": 3000}),
    ],
)
def test_replicates_and_tanks(names, mlss):
    dried = [1.428, 1.428, 1.43, 1.43]
    assert solids(sheet("Sample,Volume,Tare,Dried", names, 10, 1.4, dried)) == approx(mlss)


@pytest.mark.parametrize("blank", ["BLK", "MB", "LRB", "DI water"])
def test_a_blanks_other_names(blank):
    filters = sheet("Sample,Volume,Tare,Dried", [blank, "outlet"], 200, 1.4, [1.399, 1.403])
    assert solids(filters) == approx({"outlet": 20})


def test_a_blank_that_was_dropped_and_a_dilution_that_was_not_applied_are_told():
    header = "Sample,Dilution,Volume,Tare,Dried"
    result = analyses.solids_test(sheet(header, ["blank", "RAS"], 10, ["", 25], 1.4, [1.399, 1.42]))
    assert warns(result, "blank in row 2 has a gap") and warns(result, '"Dilution" is not applied')


@pytest.mark.parametrize(("peclet", "dead"), [(0.5, 0), (3, 20), (20, 20)])
def test_a_closed_vessel_by_finite_volumes_from_time_zero(peclet, dead):
    cells, step, curve = 200, 0.2, []
    down, up = cells**2 / peclet + cells / 2, cells**2 / peclet - cells / 2
    flows = np.diag([down] * (cells - 1), -1) + np.diag([up] * (cells - 1), 1)
    flows -= np.diag(flows.sum(axis=0) + cells * np.eye(cells)[-1])
    onward, state = expm(flows * step), cells * np.eye(cells)[0]
    for _ in range(30):
        curve.append(2 + 10 * state[-1])
        state = onward @ state
    minutes = np.arange(30) * step * 10 * (1 - dead / 100)
    log = sheet("Time (min),Outlet Rhodamine WT (ppb)", minutes, curve)
    result = analyses.tracer_test(log, hrt=10 * MINUTE)
    assert result.derived["dead_volume"].value == approx(dead, abs=0.2)
    for fit in (result.fit, fitting.tracer_pulse(minutes * MINUTE, curve)):
        assert fit.peclet == approx(peclet, rel=0.01)
