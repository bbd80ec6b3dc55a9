"""Each choice of each analysis, against a sheet that defeats it. Every sheet is made up."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from sludgekit import analyses, bsm1
from sludgekit.analyses import TEMPLATES
from sludgekit.tables import MissingColumnError, TableError
from sludgekit.units import HOUR, LITRE, MINUTE, SECOND
from tests.tables.test_tables import workbook

DAYS = np.array([1, 2, 4, 6, 9])
EXAMPLES = {
    "bod_profile": "bod_profile_synthetic",
    "bod_bottle": "bod_oxygen_synthetic",
    "growth_rates": "growth_rate",
    "settling_tests": "settling_synthetic",
    "solids_test": "solids_synthetic",
    "aeration_test": "aeration_225",
    "uptake_test": "uptake_synthetic",
    "tracer_test": "tracer_one_tank",
    "influent": "influent_synthetic",
}


def sheet(header, *columns, gap=","):
    """A cell that is given once fills its column."""
    rows = zip(*np.broadcast_arrays(*(np.array(c, dtype=object) for c in columns)), strict=True)
    cells = ([f"{x:.4f}" if isinstance(x, float) else str(x) for x in row] for row in rows)
    return "\n".join([header, *map(gap.join, cells)]).encode()


def example(name, **options):
    return getattr(analyses, name)(TEMPLATES / f"{EXAMPLES[name]}.csv", **options)


def says(result, pattern):
    return any(re.search(pattern, line) for line in result.data.choices)


def warns(result, pattern):
    return any(re.search(pattern, caution) for caution in result.cautions)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_choice_is_printed_with_an_option_that_exists(name):
    result = example(name)
    options = {*inspect.signature(getattr(analyses, name)).parameters, "use", "rows", "where"}
    assert result.data.choices
    for line in result.data.choices:
        named = re.findall(r"(\w+)=", line.rpartition("  [")[2])
        assert line in str(result) and named and {*named} <= options
    assert (result.warnings, result.data.notes) == (result.cautions, result.data.cautions)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {"use": {"colour": 1}}) for name in EXAMPLES),
        ("settling_tests", {"litre_height": 0.35}),
        ("settling_tests", {"between": {2.5: (0, 1)}}),
        ("bod_bottle", {"bottle_volume": 0.25 * LITRE}),
        ("bod_bottle", {"use": {"bod": 4, "final": 5}}),
        ("solids_test", {"cylinder": 2 * LITRE}),
        ("solids_test", {"blanks": [99]}),
        ("uptake_test", {"temperature": 20}),
        ("aeration_test", {"saturation": "fit", "doubt": 0.1}),
        ("influent", {"stopped_flow": 10}),
        ("influent", {"rows": (900, 999)}),
        ("solids_test", {"where": {"Sample": "scum"}}),
    ],
)
def test_an_option_that_does_nothing_is_an_error(name, options):
    with pytest.raises(TableError, match=r"use=|does nothing|no filter|No row|has no 'scum'"):
        example(name, **options)


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [
        ("solids_test", "blanks", 3),
        ("solids_test", "blanks", {3, 4}),
        ("solids_test", "blanks", "no"),
        ("settling_tests", "between", (0, 5 * MINUTE)),
        ("bod_profile", "rows", (3, None)),
        ("bod_profile", "rows", ("3", "9")),
        ("bod_profile", "use", [1, 2]),
    ],
)
def test_an_option_in_the_wrong_form_is_told_the_right_one(name, option, value):
    with pytest.raises(TableError, match=f"^Give {option} as "):
        example(name, **{option: value})


@pytest.mark.parametrize("no", [False, 0, np.False_])
def test_any_false_value_turns_the_blanks_correction_off(no):
    assert solids(filters("Sample", ["blank", "ML"], mlss=(50, 3050)), blanks=no) == {"ML": 3050}


def test_to_ask_for_no_correction_where_there_is_no_blank_is_no_error():
    plain = example("solids_test", rows=(6, 99))
    assert example("solids_test", rows=(6, 99), blanks=False).samples == plain.samples


def test_an_encoding_does_nothing_for_a_workbook():
    with pytest.raises(TableError, match="encoding= does nothing"):
        analyses.bod_bottle(workbook(A=[["Day", "BOD"], [1, 5]]), encoding="cp1251")


# Which rows, and which columns

CURVES = {
    "bod_bottle": ("Day,BOD", DAYS, -200 * np.expm1(-0.3 * DAYS), "ultimate", 200),
    "bod_profile": ("Time (h),BOD", DAYS, 200 * np.exp(-DAYS / 4), "initial", 200),
    "growth_rates": ("S,mu (1/d)", 20 * DAYS, 4 * DAYS / (2 + DAYS), "mu_max", 4),
}


@pytest.mark.parametrize("labels", [("raw", "settled"), (1, 2)])
@pytest.mark.parametrize("name", CURVES)
def test_two_curves_in_a_sheet_are_a_question_and_replicates_are_pooled(name, labels):
    analyse, (header, x, y, constant, truth) = getattr(analyses, name), CURVES[name]
    columns = f"Site,{header}", np.repeat(labels, 5).tolist(), np.tile(x, 2).tolist()
    two = sheet(*columns, [*y, *(0.6 * y)])
    with pytest.raises(TableError, match=r'different curves.*where=\{"Site"'):
        analyse(two)
    found = [analyse(two, where={"Site": each}) for each in (*labels, labels)]
    values = [result.fit.estimates[constant].value for result in found]
    assert values == approx([truth, 0.6 * truth, 0.8 * truth], rel=0.04)
    assert analyse(two, rows=(2, 6)).fit.estimates[constant].value == approx(values[0])
    scatter = 0.01 * np.array([1, -1, 1, -1, 0])
    assert says(analyse(sheet(*columns, [*y * (1 + scatter), *y * (1 - scatter)])), "pooled")


def test_the_ports_of_one_profile_are_not_different_curves():
    times = np.repeat([0, 1, 2, 3], 2)
    bod = np.array([200, 202, 60, 61, 40, 41, 27, 28])
    result = analyses.bod_profile(sheet("Port,Time (h),BOD", [*"AABBCCDD"], times, bod), skip=1)
    assert says(result, r"as asked: row 2, 3\..*skip=") and says(result, 'Not used: "Port"')


def test_two_sludges_are_not_given_one_law():
    solids, minutes = np.repeat([2, 3, 4, 5, 2.5, 3.5, 4.5, 5.5], 4), np.tile(range(4), 8)
    heights = 100 - np.repeat([12, 5], 16) * np.exp(-0.4 * solids) * minutes
    names = np.repeat(["old", "young"], 16)
    both = sheet("Sludge,MLSS (g/L),Time (min),Height (cm)", names, solids, minutes, heights)
    with pytest.raises(TableError, match="different curves"):
        analyses.settling_tests(both)
    young = analyses.settling_tests(both, where={"Sludge": "young"})
    assert young.law.v0 * HOUR == approx(3, rel=1e-3)


def test_a_jolt_is_the_steepest_stretch_unless_another_is_given():
    minutes = np.arange(9)
    jolted = 100 - 4 * minutes - 12 * (minutes > 6)
    tests = sheet("Time,2 g/L,3 g/L,4 g/L", minutes, jolted, 100 - 2 * minutes, 100 - minutes)
    assert analyses.settling_tests(tests).zones[2000].velocity * HOUR > 4
    result = analyses.settling_tests(tests, between={2000: (0, 6 * MINUTE)})
    assert result.zones[2000].velocity * HOUR == approx(2.4) and "from 0 to 6 min" in str(result)


def test_a_rival_column_is_named_and_can_be_picked():
    both = sheet("Time (h),BOD (mg/L),COD (mg/L)", [0, 1, 2], [80, 40, 20], [90, 60, 40])
    assert says(analyses.bod_profile(both), r'not "COD \(mg/L\)".*use=\{"bod"')
    assert analyses.bod_profile(both, use={"bod": "COD"}).fit.initial == approx(90)


def test_the_day_of_the_month_is_not_taken_for_the_time():
    dates = ["2025-03-02", "2025-04-09", "2025-06-20"]
    record = sheet("Date,Day,Flow,COD,TKN", dates, [2, 9, 20], 9000, 400, 50)
    with pytest.raises(TableError, match='"Day" and "Date" could each be the time'):
        analyses.influent(record)
    assert analyses.influent(record, use={"time": "Date"}).times.tolist() == [0, 38, 110]
    agreeing = sheet("Date,Day,Flow,COD,TKN", dates, [1, 39, 111], 9000, 400, 50)
    assert analyses.influent(agreeing).times.tolist() == [1, 39, 111]


def test_a_clock_shows_that_an_assumed_unit_is_wrong():
    clock = [f"10:{minute:02}:00" for minute in range(8)]
    log = sheet("Clock,Time,DO (mg/L)", clock, range(8), np.linspace(8, 4.5, 8))
    with pytest.raises(TableError, match="they disagree"):
        analyses.uptake_test(log)
    assert analyses.uptake_test(log, use={"time": ("Time", "min")}).fit.our * HOUR == approx(30)


@pytest.mark.parametrize(
    ("header", "columns", "days"),
    [
        ("Year,Month,Day", (2024, [1, 2, 3], [5, 12, 20]), [0, 38, 75]),
        ("DD,MM,YYYY", ([30, 31, 2], [12, 12, 1], [2024, 2024, 2025]), [0, 1, 3]),
        ("Tag,Monat,Jahr", ([27, 28, 1], [2, 2, 3], 25), [0, 1, 2]),
        ("year,month,day", ([2025, "", ""], ["Jan", "", "February"], [1, 9, 9]), [0, 8, 39]),
        ("Year,Month,Day", ("２０２５", 3, ["１", "3", "4"]), [0, 2, 3]),
        ("Month,Day", ([12, 1, 2], [1, 5, 7]), [0, 35, 68]),
        (
            "year,month,day,hour,minute",
            (2025, 3, [1, 1, 2], [6, 10, 0], [0, 30, 0]),
            [0, 3 / 16, 0.75],
        ),
        ("year,month,day,Time", (2025, 3, [1, 1, 2], ["6:00", "18:00", "6:00"]), [0, 0.5, 1]),
        ("Year,Month,Day,Hour", (2025, 3, [1, "", "", 3], [0, 6, 12, 0]), [0, 0.25, 0.5, 2]),
        ("Date,Hour", (["2025-03-01", "2025-03-02", "2025-03-04"], [0, 6, 12]), [0, 1.25, 3.5]),
        ("Date (mm/dd/yy)", (["01/02/25", "01/03/25", "01/05/25"],), [0, 1, 3]),
        ("Date (dd/mm/yy)", (["01/02/25", "01/03/25", "01/05/25"],), [0, 28, 89]),
        ("Time (h)", ([48, 24, 0],), [0, 1, 2]),
    ],
)
def test_a_date_in_any_columns(header, columns, days):
    record = sheet(f"{header},Flow,COD,TKN", *columns, 9000, 400, 50)
    assert analyses.influent(record).times == approx(days)
    table = pd.DataFrame([row.split(",") for row in record.decode().splitlines()[1:]])
    table.columns = f"{header},Flow,COD,TKN".split(",")
    assert analyses.influent(table).times == approx(days)


@pytest.mark.parametrize(
    "header",
    [
        "n,Time (min) [probe 1],DO (mg/L) [probe 1]",
        "n,Time (min) (elapsed),Oxygen [mg/L] [left flask]",
        "n,Time [Ch 2] (min),O2 (mg/L) bottle 3",
        'n,"Time (min, Ch1)","DO (mg/L, sensor 4)"',
        "Run 2: n,Run 2: Time (min),Run 2: DO Concentration (mg/L)",
        'n,"Time, min (S/N: 2041)","DO conc., mg/L (S/N: 2041)"',
        "n,time/min,Oxygen/mg/L",
        ",Time,DO\n0,['min'],['mg/L']",
        "row,Time,DO\n1,min,ppm",
    ],
)
def test_a_meters_tags_prefixes_and_rows_of_units(header):
    log = sheet(header, range(2, 12), range(10), np.linspace(8, 3.5, 10))
    assert analyses.uptake_test(log).fit.our * HOUR == approx(30)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Time (d),Flow (m3/d) x 1000", "not a known unit"),
        ("Time (d),Flow (m3/d) [thousands]", "not a known unit"),
        ("Time,Flow\n-,cbm", "row 2.*may be the column's unit"),
    ],
)
def test_what_changes_a_unit_is_not_taken_for_a_tag(header, message):
    first, *units = header.split("\n")
    record = sheet("\n".join([f"{first},COD,TKN", *units]), range(4), 18, 400, 50)
    with pytest.raises(TableError, match=message):
        analyses.influent(record)


def test_no_oxygen_reading_is_in_thousands():
    oxygen = [f"{8 - minute / 2:.3f}" for minute in range(10)]
    for cells in (oxygen, [cell.replace(".", ",") for cell in oxygen]):
        log = sheet("Time (min)\tDO (mg/L)", range(10), cells, gap="\t")
        assert analyses.uptake_test(log).fit.our * HOUR == approx(30)
    with pytest.raises(TableError, match="decimal="):
        analyses.uptake_test(log.replace(b"mg/L", b"ug/L"))


@pytest.mark.parametrize(
    ("name", "header", "missing"),
    [
        ("bod_bottle", "Day,Sample volume (mL),Initial DO", "final DO"),
        ("bod_bottle", "Day,Dilution,Final DO", "initial DO"),
        ("bod_bottle", "Day,Need,pH", "BOD"),
        ("influent", "t,Q,SI,SS,XI,XS,XBH,SNH,XND", "SND"),
        ("influent", "t,Q,TKN,Ammonia", "COD"),
        ("solids_test", "Volume (mL),Tare (g),Ash (g)", "dried"),
    ],
)
def test_the_column_that_is_missing_is_the_one_named(name, header, missing):
    with pytest.raises(MissingColumnError, match=f'No column is headed "{missing}"'):
        getattr(analyses, name)(sheet(header, *[[1, 2, 3]] * len(header.split(","))))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("bod_profile", sheet("Time,BOD", [0, 600, 1200], [80, 41, 20]), "time constant is 8"),
        ("bod_bottle", sheet("Time,BOD", 24 * DAYS, CURVES["bod_bottle"][2]), "rate is 0.0125"),
        ("growth_rates", sheet("S,mu", 20 * DAYS, CURVES["growth_rates"][2] / 1440), "growth is"),
        ("uptake_test", sheet("Time,DO", range(10), np.linspace(8, 3.5, 10)), "1,800 mg/L/h"),
        ("aeration_test", sheet("Time,DO", DAYS, 9 - 7 * np.exp(-DAYS / 5)), "kla is 6\\d\\d"),
        ("influent", sheet("t,Q (mL/d),COD,TKN", [0, 1], 20, 400, 50), "flow is 2e-05 m³/d"),
        ("influent", sheet("t,Q,COD,TKN", [0, 1], 9000, 0.4, 0.05), "COD is 0.4 g/m³"),
        ("solids_test", sheet("V,Tare,Dried,SV30", [10] * 2, 1.4, 1.43, 45), "SVI of sample is 15"),
        (
            "settling_tests",
            sheet(
                "Time,2 g/L,3 g/L,4 g/L", [0, 600, 1200], [90, 70, 50], [90, 80, 70], [90, 85, 80]
            ),
            "fastest velocity is 0.02 m/h",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_result_that_no_real_test_gives_says_so(name, content, words):
    assert warns(getattr(analyses, name)(content), f"{words}.*outside the usual")


# Bottles, and growth


def bottles(header, *cells):
    return sheet(f"Day,{header},D1,D2", DAYS, *cells, 8.8, 8.8 - CURVES["bod_bottle"][2] / 40)


@pytest.mark.parametrize(
    ("header", "cells", "choice", "options"),
    [
        ("Sample (%)", [2.5], "no correction for seed", {}),
        ("Sample (mL),Dilution (%)", [7.5, 2.5], "holds 300 mL", {}),
        ("Sample (mL)", [1.5], "holds 300 mL", {"bottle_volume": 0.06 * LITRE}),
        ("Dilution", [2.5], "1 part in 2.5", {"use": {"dilution": ("Dilution", "%")}}),
        ("DF,Seed correction (mg/L)", [40, 0.5], "less the seed's", {"use": {"seed": None}}),
        ("DF,BOD", [40, DAYS], 'Not used: "DF", "D1", "D2"', {"use": {"final": "D2"}}),
    ],
)
def test_each_choice_for_a_bottle_is_told_and_can_be_changed(header, cells, choice, options):
    assert says(analyses.bod_bottle(bottles(header, *cells)), choice)
    result = analyses.bod_bottle(bottles(header, *cells), **options)
    assert result.fit.ultimate == approx(200, rel=1e-3)


def test_a_bottle_that_no_lab_has_is_doubted():
    in_millilitres = analyses.bod_bottle(bottles("Sample (mL)", 7.5), bottle_volume=300)
    assert warns(in_millilitres, "volume is 300,000,000 mL, outside the usual")
    assert warns(analyses.bod_bottle(bottles("Sample (mL),Bottle (L)", 7.5, 300)), "300,000 mL")
    with pytest.raises(TableError, match=r'row 2, column "Bottle \(mL\)", the value is zero'):
        analyses.bod_bottle(bottles("Sample (mL),Bottle (mL)", [0, *[7.5] * 4], [0, *[300] * 4]))


def test_two_dilutions_that_differ_are_a_question():
    both = bottles("Sample (mL),DF", 30, 40)
    with pytest.raises(TableError, match="different shares"):
        analyses.bod_bottle(both)
    assert analyses.bod_bottle(both, use={"sample": None}).fit.ultimate == approx(200, rel=1e-3)
    with pytest.raises(TableError, match="more than the bottle"):
        analyses.bod_bottle(bottles("Dilution (%)", 150))


def test_a_growth_sheets_biomass_can_be_passed_over():
    rates = sheet("S,mu (1/d),X", 20 * DAYS, CURVES["growth_rates"][2], 100 * DAYS[::-1])
    laws = [analyses.growth_rates(rates, use=use).fits for use in ({}, {"biomass": None})]
    assert len(laws[0]) == len(laws[1]) + 1


# Filters


def filters(header, *labels, mlss=(2000, 2040, 5000, 5040), volume=10):
    dried = 1400 + np.array(mlss) * 0.01
    return sheet(f"{header},Volume (mL),Tare (mg),Dried (mg)", *labels, volume, 1400, dried)


def solids(content, **options):
    samples = analyses.solids_test(content, **options).samples
    return {name: round(found["mlss"].value) for name, found in samples.items()}


@pytest.mark.parametrize(
    ("header", "labels", "names"),
    [
        ("Kind of sample,Basin", ["grab", [*"EEWW"]], "EW"),
        ("ID", [[7, 7, 8, 8]], "78"),
        ("Sample,Depth (m)", ["ML", ["0.5", "0.5", "3", "3"]], ["0.5", "3"]),
        ("Probe,Replicate", [[1, 1, 2, 2], [1, 2, 1, 2]], "12"),
        ("Filter,Punto,Notes", [["F1", "F2", "F3", "F4"], [*"aabb"], ["", "torn", "", ""]], "ab"),
        ("Code,Site", [[*"pqrs"], ["E", "", "W", ""]], "EW"),
        (
            "Date,Sample",
            [["2025-03-01"] * 2 + ["2025-03-08"] * 2, "ML"],
            ["2025-03-01", "2025-03-08"],
        ),
        ("Sample", [["ML-1", "ML-2", "RAS-1", "RAS-2"]], ["ML", "RAS"]),
        (
            "Sample",
            [["tank", "Tank", "sludge blanket", "sludge blanket"]],
            ["tank", "sludge blanket"],
        ),
    ],
)
def test_the_column_that_parts_the_filters_names_the_samples(header, labels, names):
    assert solids(filters(header, *labels)) == dict(zip(names, [2020, 5020], strict=True))


@pytest.mark.parametrize(
    ("stem", "mlss"), [("Site ", (3000, 3040, 3080, 3120)), ("AT", (2000, 3000, 4000, 5000))]
)
def test_four_sites_are_not_pooled_as_one(stem, mlss):
    names = [f"{stem}{number}" for number in range(1, 5)]
    assert solids(filters("Sample", names, mlss=mlss)) == dict(zip(names, mlss, strict=True))


def test_a_time_or_an_analyst_does_not_part_replicates_and_a_wide_spread_is_doubted():
    labels = ["9:00", "9:05", "9:20", "9:25"], ["A", "B"] * 2, [*"EEWW"]
    assert solids(filters("Sample time,Analyst name,Site", *labels)) == {"E": 2020, "W": 5020}
    assert warns(analyses.solids_test(filters("Sample", "ML")), "2,000 to 5,040 mg/L. Are they")


def test_two_ways_to_group_the_filters_are_a_question():
    crossed = filters("Tank,Depth", [*"EEWW"], ["top", "floor"] * 2)
    with pytest.raises(TableError, match=r'"Tank" and "Depth" could each name.*use='):
        solids(crossed)
    assert solids(crossed, use={"sample": "depth"}) == {"top": 3500, "floor": 3540}
    assert solids(crossed, use={"sample": ["Tank", "Depth"]})["W, floor"] == 5040
    assert solids(crossed, use={"sample": None}) == {"sample": 3520}
    numbered = filters("Sample", ["ML 1", "ML 2"], mlss=(2000, 2040))
    assert solids(numbered, use={"sample": "Sample"}) == {"ML 1": 2000, "ML 2": 2040}


def test_a_merged_name_outlasts_the_row_that_holds_it():
    merged = filters("Sample,Depth", ["ML", "", "RAS", ""], ["top", "floor"] * 2)
    assert solids(merged, where={"Depth": "floor"}) == {"ML": 2040, "RAS": 5040}
    assert solids(merged, rows=(3, 5), use={"sample": "Sample"}) == {"ML": 2040, "RAS": 5020}


def test_a_filter_with_no_volume_is_a_blank_only_if_it_is_clean():
    def weighed(last):
        return filters("Sample", "ML", mlss=(2950, 2950, last), volume=[10, 10, 0])

    assert solids(weighed(-50)) == {"ML": 3000}
    assert says(analyses.solids_test(weighed(-50)), r"corrected by the blanks in row 4.*blanks=")
    with pytest.raises(TableError, match=r"row 4.*caught solids"):
        solids(weighed(950))
    assert solids(weighed(950), blanks=[4]) == {"ML": 2000}


def test_a_blank_under_another_name_can_be_listed_and_a_heavy_one_is_doubted():
    assert solids(filters("Sample", ["water", "ML"], mlss=(50, 3050)), blanks=[2]) == {"ML": 3000}
    heavy = analyses.solids_test(filters("Sample", ["Blank 1", "ML"], mlss=(900, 3000)))
    assert warns(heavy, "blank in row 2 gained")


@pytest.mark.parametrize(
    "header",
    [
        "Volume of sample (mL),Weight of filter (g),Weight of filter and dried residue (g)",
        "Sample volume [ml],Filter + dish mass [g],Dish + solids after drying [g]",
        "Volume filtered (mL),Filter paper weight (g),Filter + residue (g)",
        "Vol. (mL),Dry filter (g),Dry filter + solids (g)",
        "V (mL),Initial weight of crucible (g),Final weight (g)",
    ],
)
def test_the_weights_go_by_many_names(header):
    assert solids(sheet(f"Filter,{header}", [1, 2], 10, 1.4, 1.43)) == {"sample": 3000}


def test_the_cylinders_size_is_a_choice():
    weights = sheet("V (mL),Tare (g),Dried (g),SV30 (mL)", [10, 10], 1.4, 1.43, 600)
    assert says(analyses.solids_test(weights), "cylinder of 1 L.*cylinder=")
    found = analyses.solids_test(weights, cylinder=2 * LITRE).samples["sample"]
    assert found["svi"].value == approx(100)


# Oxygen

MINUTES = np.arange(25)
SHARE = 1 - 0.92 * np.exp(-MINUTES / 4)  # of saturation: 15 per hour


@pytest.mark.parametrize(
    ("header", "full"),
    [
        *((h, 100) for h in ("DO (% sat)", "Oxygen/% a.s.", "DO saturation (%)", "O2 [%air]")),
        *((h, 100) for h in ("% DO", "Air saturation (%)", "Probe 1 - DO (%)")),
        *((h, 20.95) for h in ("O2 (% O2)", "Ch1 Oxygen/%O₂")),
        ("Oxygen (µmol/L)", 9092 / 32),
    ],
)
def test_oxygen_in_other_units(header, full):
    fit = analyses.aeration_test(sheet(f"Time (min),{header}", MINUTES, full * SHARE), 20).fit
    assert (fit.kla * HOUR, fit.saturation) == approx((15, 9.092), rel=0.002)


def test_per_cent_of_what_is_a_question_and_so_is_the_temperature():
    log = sheet("Time (min),O2 (%)", MINUTES, 20.95 * (1 - MINUTES / 60))
    with pytest.raises(TableError, match="temperature="):
        analyses.uptake_test(log)
    with pytest.raises(TableError, match="per cent of oxygen, or of air saturation"):
        analyses.uptake_test(log, temperature=20)
    result = analyses.uptake_test(log, temperature=20, use={"oxygen": ("O2", "% O2")})
    assert result.fit.our * HOUR == approx(9.092, rel=1e-3)


@pytest.mark.parametrize("name", ["aeration_test", "uptake_test"])
def test_two_runs_in_a_log_are_a_question_if_they_differ(name):
    def log(speed):
        runs = [np.exp(-MINUTES * each / 5) for each in (1, speed)]
        oxygen = 9 - 8.5 * np.ravel(runs) if name == "aeration_test" else 9 + np.log(runs).ravel()
        return sheet("Time (min),DO (mg/L)", range(50), oxygen)

    analyse = getattr(analyses, name)
    with pytest.raises(TableError, match=r"another rate in rows.*rows="):
        analyse(log(1.3))
    fits = [analyse(log(1.3), rows=rows).fit for rows in ((2, 26), (27, 51))]
    rates = [next(iter(fit.estimates.values())).value * HOUR for fit in fits]
    assert rates == approx([12, 15.6], rel=0.01)
    assert says(analyse(log(1)), "were fitted: the largest")


# Tracer


def dye(tanks=3, lead=(), end=900, remark="dye in", noise=0.0):
    """A pulse with a mean time of 200 s, on a baseline of 1.5, after the `lead` readings."""
    after = 1.5 + 4000 * stats.gamma.pdf(np.arange(0, end, 10.0) - 1e-9, tanks, scale=200 / tanks)
    readings = np.append(lead, after)
    readings += np.random.default_rng(0).normal(0, noise, readings.size)
    rows = sheet("Time (s),Dye (mg/L)", 10 * np.arange(readings.size), readings).split(b"\n")
    return b"\n".join([*rows[: len(lead) + 1], remark.encode(), *rows[len(lead) + 1 :]])


def mixing(result):
    return result.fit.tanks, result.fit.mean_time / SECOND


@pytest.mark.parametrize("lead", [[1.5], [1.5] * 2, [6] * 9 + [1.5] * 3, [9, 6, 3, 2] + [1.5] * 2])
def test_the_baseline_is_the_last_steady_readings_before_the_pulse(lead):
    result = analyses.tracer_test(dye(lead=lead, end=400))
    assert (*mixing(result), result.fit.baseline) == approx((3, 200, 1.5), rel=0.005)
    assert says(result, r"baseline is 1\.5, .* row.*baseline=") and warns(result, "stop before")


def test_a_baseline_above_the_last_reading_is_not_passed_in_silence():
    for log, options in [(dye(lead=[3] * 5), {}), (dye(), {"baseline": 3})]:
        assert warns(analyses.tracer_test(log, **options), "baseline of 3 is above the last")
    seconds = np.arange(0, 300, 10.0)
    two_paths = 1 + seconds * (np.exp(-seconds / 20) + np.exp(-seconds / 110) / 12)
    result = analyses.tracer_test(sheet("Time (s),Dye", seconds, two_paths))
    assert result.fit.baseline == 1 and warns(result, "A fitted baseline would be")


@pytest.mark.parametrize(
    ("tanks", "wait", "remark"), [(2, 6, ""), (3, 9, "logger on"), (6, 30, "")]
)
def test_an_unmarked_wait_for_the_pulse_is_a_question(tanks, wait, remark):
    log = dye(tanks, [1.5] * wait, remark="", noise=0.03)
    log = log.replace(b"\n", f"\n{remark}\n".encode(), 1)
    with pytest.raises(TableError, match=r"flat for.*start=") as caught:
        analyses.tracer_test(log)
    offered = re.search(r"better if it went in at (\S+) min", str(caught.value))[1]
    assert float(offered) == approx(wait / 6, rel=0.06)
    assert mixing(analyses.tracer_test(log, start=wait / 6 * MINUTE)) == approx(
        (tanks, 200), rel=0.02
    )


def test_the_flat_start_of_a_long_tank_is_time_of_travel():
    result = analyses.tracer_test(dye(30, remark="", noise=0.03))
    assert mixing(result) == approx((30, 200), rel=0.02) and warns(result, "time of travel")
    assert not warns(analyses.tracer_test(dye(30)), "time of travel")


def test_the_remark_that_marks_the_pulse_is_told_from_the_others():
    log = dye(lead=[1.5] * 6).replace(b"\n120,", b"\npump checked\n120,")
    assert mixing(analyses.tracer_test(log)) == approx((3, 200), rel=0.005)
    in_a_row = dye(lead=[1.5] * 6, remark="dye in,1.5")
    assert mixing(analyses.tracer_test(in_a_row)) == approx((3, 200), rel=0.005)
    noted = dye(lead=[1.5] * 6, remark="").replace(b"(mg/L)", b"(mg/L),Event")
    noted = noted.replace(b"\n60,1.5000", b"\n60,1.5000,salt added")
    assert mixing(analyses.tracer_test(noted)) == approx((3, 200), rel=0.005)


# Influent


def record(extra="", *cells, flow=9000, unit="m3/d"):
    return sheet(f"Time (d),Flow ({unit}),COD,TKN{extra}", range(4), flow, 400, 50, *cells)


def test_megalitres():
    for unit in ("Ml/d", "ml/d"):
        assert analyses.influent(record(flow=9, unit=unit)).flow == approx([9000] * 4)
    assert says(analyses.influent(record(flow=9, unit="ml/d")), "1 ml/d is 1,000 m³/d")


def test_a_pump_that_stopped():
    stopped = record(flow=[9000, 0, 0, 8000])
    result = analyses.influent(stopped)
    assert result.times.tolist() == [0, 3] and warns(result, "zero in row 3, 4")
    assert analyses.influent(stopped, stopped_flow=500).flow.tolist() == [9000, 500, 500, 8000]


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Alkalinity", 5),
        ("Alk (meq/L)", 5),
        ("SALK (mmol/L)", 5),
        ("Alkalinity (g/L as CaCO3)", 0.25),
    ],
)
def test_the_alkalinity_is_used_in_the_unit_that_the_report_gives(header, value):
    result = analyses.influent(record(f",{header}", value))
    assert result.mean["SALK"] == approx(5)
    assert ("in mol/m³ (assumed" in str(result)) == (header == "Alkalinity")


def test_a_bare_alkalinity_that_cannot_be_in_moles_is_a_question():
    with pytest.raises(TableError, match="as CaCO3"):
        analyses.influent(record(",Alkalinity", 250))


def test_a_seldom_measured_column_costs_no_flows():
    sparse = record(",Ammonia", [30, "", "", 36])
    assert analyses.influent(sparse).concentrations["SNH"] == approx([30, 32, 34, 36])
    assert says(analyses.influent(sparse), "bridged.*None")
    assert says(analyses.influent(sparse, use={"ammonia": None}), "of TKN is SNH")


def test_components_need_no_units_and_no_fractionation():
    columns = [0, 1], 9000, 30, 70, 50, 200, 25, 30, 7, 10, 2
    components = sheet("t,Q,SI,SS,XI,XS,XBH,SNH,SND,XND,SNO", *columns)
    result = analyses.influent(components)
    assert result.mean["SNO"] == approx(2) and says(result, "no XBA, XP, SO\\.")
    with pytest.raises(TableError, match="fractionation= does nothing"):
        analyses.influent(components, bsm1.Fractionation(readily_biodegradable=0.3))


def test_a_long_gap_in_a_record_is_told():
    gappy = sheet("Time (h),Flow,COD,TKN", [0, 1, 2, 3, 51], 9000, 400, 50)
    assert warns(analyses.influent(gappy), "gap of 2 d after row 5")
