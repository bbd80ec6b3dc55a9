"""Sheets as labs and loggers write them. Every one here is made up."""

import datetime
import math
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sludgekit import analyses, tables
from sludgekit.classroom.marking._roster import text_cells
from sludgekit.tables import Column, TableError, TableWarning
from sludgekit.units import HOUR, KG, MINUTE, SECOND
from tests.tables.test_tables import workbook

pytestmark = pytest.mark.filterwarnings("error::sludgekit.tables.TableWarning")

WANTED = {"time": Column(["time", "day"], "d", by_unit=True), "bod": Column(["BOD"], "mg/L")}
SPEEDS = {2: 6.0, 3.5: 3.0, 5: 1.5}  # m/h, by g/L: halved by each 1.5 g/L
DAYS = [1, 2, 4, 6, 9]
DEMAND = [250 * (1 - math.exp(-0.3 * day)) for day in DAYS]


def measured(text, **options):
    return tables.measurements(text.encode(), WANTED, **options)


def lines(*rows):
    return "\n".join(row if isinstance(row, str) else ",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        "Time,Unit,BOD,Unit\n12,h,0.1,g/L\n48,h,0.2,g/L",
        "Time,,BOD,\n12,hours,100,mg/L\n48,,200,",
        "Zeit;Einheit;BOD;Einheit\n12;h;0,1;g/L\n48;h;0,2;g/L",
        "Time,Units,BOD,Units\n720,min,100,mg/L\n2,d,0.2,g/L",
        "Unit,Time,Unit,BOD\nh,12,g/L,0.1\nh,48,g/L,0.2",
        "Time,BOD,time_unit,Unit of BOD\n12,0.1,h,g/L\n48,0.2,h,g/L",
        "Time (hours),Unit,BOD,MLSS,Unit\n12,h,100,3,g/L\n48,h,200,3,g/L",
        "Time,Unit,BOD\n12,H,100\n48,H,200",
        "Time,Unit,BOD\n12,(h),100\n48,(h),200",
        "Time,Bottle,BOD,Unit\n0.5,D,100,Tank 1\n2,D,200,Tank 1",
        "Time,BOD (mg/L),Unit\n0.5,100,north\n2,200,north",
    ],
)
def test_a_unit_may_have_a_column_of_its_own(text):
    data = measured(text)
    assert [*data["time"], *data["bod"]] == pytest.approx([0.5, 2, 100, 200])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Time,Unit,BOD\n1,moons,5\n2,moons,9", '"moons" is not a known unit'),
        ("Time (d),Unit,BOD\n1,h,5\n2,h,9", "differ in their unit"),
        ("Time,Unit,BOD\n1,h,5\n2,,9\n3,d,9", "row 3.*lacks a unit"),
    ],
)
def test_a_column_of_units_that_leaves_a_doubt_is_refused(text, message):
    with pytest.raises(TableError, match=message):
        measured(text)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (",DO,DO,pH\nTime (s),A,B,(-)", "Time (s)|DO A|DO B|pH"),
        (",DO,,Heat\nTime,Ch1,Ch2,Ch1", "Time|DO Ch1|DO Ch2|Heat Ch1"),
        ("Time,DO,DO,Heat\n,left,right,probe", "Time|DO left|DO right|Heat probe"),
        ("Time,DO,pH,Heat\ns,Ch1,Ch2,Ch3", "Time (s)|DO Ch1|pH Ch2|Heat Ch3"),
        ("Time (s),DO (mg/L),,\n,A,B,C", "Time (s)|DO A (mg/L)|DO B (mg/L)|DO C (mg/L)"),
        (",DO,,\nTime,Ch1,Ch2,Ch3", "Time|DO Ch1|DO Ch2|DO Ch3"),
        (",DO,DO,pH\nTime,1,2,1", "Time|DO 1|DO 2|pH 1"),
        ("Log\n,In,In,Out\nt,DO,pH,DO\ns,mg/L,-,mg/L", "t (s)|In DO (mg/L)|In pH|Out DO (mg/L)"),
        ("Run 1,,Run 2,\nt,DO,t,DO", "Run 1 t|Run 1 DO|Run 2 t|Run 2 DO"),
        ("Operator,Jo\nTime,DO,DO,pH", "Time|DO|DO #2|pH"),
        (",Jar test,,\nTime,DO,BOD,pH", "Time|DO|BOD|pH"),
        ("Temperature,20,pH,7\nTime,A,B,C", "Time|A|B|C"),
    ],
)
def test_a_stacked_header_is_joined_and_a_title_is_not(header, names):
    table = tables.read(f"{header}\n0,8.1,8.2,7\n5,8,8.1,7\n10,7.9,8,7".encode())
    assert ("|".join(table.columns), len(table)) == (names, 3)


def test_an_upper_row_that_could_be_either_is_reported_with_advice_that_works():
    content = b"Elapsed,Dissolved\ntime,oxygen\n0,8\n5,7"
    with pytest.warns(TableWarning, match=re.escape("header=(1, 2)")):
        tables.read(content)
    assert [*tables.read(content, header=(1, 2))] == ["Elapsed time", "Dissolved oxygen"]


def test_either_row_of_a_stacked_header_may_name_the_quantity():
    assert measured(",Result,Result\nDay,BOD,COD\n1,5,9\n2,7,9")["bod"].tolist() == [5, 7]
    assert measured("Day,BOD,pH\n,jar,meter\n1,5,9\n2,7,9")["bod"].tolist() == [5, 7]


@pytest.mark.parametrize("row", ["{0},5,7", "A{0},5,7", "09:0{0},5,7", "{0};5,5;n/a", "{0} 5 7"])
def test_the_advice_for_a_sheet_with_no_header_loses_no_row(row):
    content = lines(*map(row.format, range(4))).encode()
    with pytest.raises(TableError, match="Give header=0 "):
        tables.read(content)
    assert tables.read(content, header=0).shape == (4, 3)


def test_numbers_are_not_made_into_names_in_silence():
    with pytest.warns(TableWarning, match="Row 1 holds only numbers"):
        tables.read(b"0,5\n1,6\n2,7", header=1)


@pytest.mark.parametrize(
    "text",
    [
        "Time (h)   BOD (mg/L)\n12   100.5\n48   200",
        "Time (h) BOD (mg/L)\n12 100.5\n48 200",
        "Jar test, bench 2\nRead at noon, daily\n\n  day    BOD\n  0.5  100.5\n    2    200\n",
        "day BOD\n0,5 100,5\n2 200",
        "# day BOD\n0.5 100.5\n2 200",
        '"Time (h)" "BOD"\n12 100.5\n48 200',
        "Time   BOD\nh      mg/L\n12 \t 100.5\n48  200\n",
        "Jar  Time in h  BOD    Seen\nA    12         100.5  a bit cloudy\nB    48         200",
        "Jar day BOD\r\nA 0.5 100.5\r\nB 2 200",
    ],
)
def test_spaces_may_separate_the_columns(text):
    data = measured(text)
    assert [*data["time"], *data["bod"]] == pytest.approx([0.5, 2, 100.5, 200])


def test_a_space_groups_thousands_unless_there_is_a_name_for_each_part():
    assert tables.read(b"MLSS\n1 500\n2 250")["MLSS"].tolist() == [1500, 2250]
    assert tables.read(b"t,X\n1,12 000\n2,13 000")["X"].tolist() == [12000, 13000]
    assert tables.read(b"t\tjar\n1\trun 1 of 2\n2\trun 2 of 2").shape == (2, 2)
    with pytest.warns(TableWarning, match="read as 2 numbers"):
        assert tables.read(b"day BOD\n1 109\n2 149")["BOD"].tolist() == [109, 149]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_doubt_about_spaces_is_reported_in_any_encoding(encoding):
    data = tables.measurements("day BOD(µg/L)\n1 109\n2 149".encode(encoding), WANTED)
    assert data.cautions == ('"1 109" was read as 2 numbers, one under each name.',)


@pytest.mark.parametrize(
    ("header", "cells", "minutes"),
    [
        ("Time", "9:45|10:00|11:30", [0, 15, 105]),
        ("Uhrzeit", "23:50:00|00:05:30|01:00:00", [0, 15.5, 70]),
        ("Time", "11:45 AM|12:15 PM|1:00 p.m.", [0, 30, 75]),
        ("Time", "11:45|12:30|1:00", [0, 45, 75]),
        ("Time (h:mm)", "10:05|10:20|10:50", [0, 15, 45]),
        ("Time (mm:ss)", "0:30|5:00|75:15", [0.5, 5, 75.25]),
        ("Time (mm:ss)", "00:30:00|05:00:00|10:15:00", [0.5, 5, 10.25]),
        ("Time (min)", "0:00|0:30|1:00", [0, 0.5, 1]),
        ("Time (h:mm)", "0:30|2:00|26:00", [30, 120, 1560]),
        ("Time", "0:01:00|0:02:30|1:00:00", [1, 2.5, 60]),
        ("Time", "0:00:00|12:00:00|1 day 2:00:00", [0, 720, 1560]),
        ("Stamp", "2025-02-28T23:00|2025-03-01T00:30|2025-03-02T00:00", [0, 90, 1500]),
        ("Date", "30/03/2025|31/03/2025|02/04/2025", [0, 1440, 4320]),
        ("Datum", "01.03.2025|02.03.2025|04.03.2025", [0, 1440, 4320]),
        ("Date,Time", "2025-03-01,9:00|2025-03-02,9:10|2025-03-03,8:50", [0, 1450, 2870]),
        ("Day fraction", "0.95|0.975|0.025", [0, 36, 108]),
    ],
)
def test_a_clock_gives_the_time_elapsed(header, cells, minutes):
    data = measured(lines(f"{header},BOD", *(f"{cell},5" for cell in cells.split("|"))))
    assert data["time"] / MINUTE == pytest.approx(minutes)
    assert bool(data.clocks) == ("since the earliest reading" in str(data))


def test_a_workbooks_times_and_a_frames_are_clocks_too():
    spans = [datetime.timedelta(hours=hours) for hours in (0, 12, 30)]
    start = datetime.datetime(2025, 3, 1, 18)
    for cells in (spans, [start + span for span in spans]):
        rows = [[cell, 5] for cell in cells]
        for source in (workbook(A=[["Time", "BOD"], *rows]), pd.DataFrame(rows, columns=WANTED)):
            assert tables.measurements(source, WANTED)["time"] == pytest.approx([0, 0.5, 1.25])


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("Time", "01/02/2025|01/03/2025", "day and the month"),
        ("Time", "9:10|8:55", "runs back in row 3"),
        ("Time (min)", "5:00|10:00", "or minutes and seconds"),
        ("In,Out", "9:00,9:30|10:00,10:20", "No column is headed"),
    ],
)
def test_a_doubtful_clock_is_not_passed_in_silence(header, cells, message):
    try:
        said = str(measured(lines(f"{header},BOD", *(f"{cell},5" for cell in cells.split("|")))))
    except TableError as error:
        said = str(error)
    assert message in said


def test_a_loggers_file_is_read_with_the_place_of_its_remarks(tmp_path):
    rows = [f"{0.5 + 5 * i * SECOND:.10f}\t{1.25 + i:.10f}\tNaN\t30.000" for i in range(5)]
    header = "Day fraction since midnight on 3/7/2025\tSignal (volts)\tSpare ()\tFill time (s)"
    log = tmp_path / "log.xls"
    log.write_text(lines(header, "Go", *rows[:2], "20 mg/L", *rows[2:]), encoding="utf-8")
    wanted = {"time": WANTED["time"], "dye": Column("signal", "mg/L", any_unit=True)}
    data = tables.measurements(log, wanted)
    assert data["time"] / SECOND == pytest.approx([0, 5, 10, 15, 20], abs=1e-4)
    assert data.remarks == {2: "Go", 5: "20 mg/L"}
    assert data["dye"][data.rows > 5].tolist() == [3.25, 4.25, 5.25]
    assert data.units["dye"] == "volts"
    assert measured("Time,BOD\n9:00,1\ndye in\n9:05,2\n9:10,3").remarks == {3: "dye in"}


def test_only_the_columns_that_are_used_raise_a_doubt():
    text = "Time\tBOD\tPhase\tHeat\tOdd\n0.5\t1\t25.104\t20.000\t1,5\n1.5\t2\t25.231\t20.010\t2.5"
    assert measured(text).cautions == ()
    (note,) = measured(text.replace("1,5", "1.5"), use={"bod": "Heat"}).cautions
    assert '"Heat"' in note
    with pytest.warns(TableWarning) as caught:
        tables.read(text.replace("1,5", "1.5").encode())
    assert len(caught) == 1 == str(caught[0].message).count("decimal=")


@pytest.mark.parametrize(
    ("text", "use"),
    [
        ("Time (h),demand\n12,100\n48,200", {"bod": "Demand"}),
        ("Time (h),BOD,mine (g/L)\n12,1,0.1\n48,1,0.2", {"BOD": "mine"}),
        ("age_h,need_g_l\n12,0.1\n48,0.2", {"time": "age_h", "bod": 2}),
        ("Time (h),BOD,BOD\n12,1,100\n48,1,200", {"bod": "BOD #2"}),
        ("12,100\n48,200", {"time": (1, "h"), "bod": "column 2"}),
    ],
)
def test_any_column_can_be_named(text, use):
    data = measured(text, use=use)
    assert [*data["time"], *data["bod"]] == pytest.approx([0.5, 2, 100, 200])


def test_an_error_lists_the_sheets_columns_and_not_every_known_name():
    with pytest.raises(tables.MissingColumnError, match=r'"Day", "need".*use=') as caught:
        analyses.bod_bottle(b"Day,need\n1,5\n2,7\n3,8")
    assert "CBOD" not in str(caught.value)
    with pytest.raises(TableError, match='\'ned\', which is not one column of "Day", "need"'):
        measured("Day,need\n1,5", use={"bod": "ned"})


def cylinders(header, order, per_metre=100):
    """Each is read on its own schedule. `order` places the times, 0-2, and the heights, 3-5."""
    times = [np.arange(5) * step for step in (1, 2, 4)]
    falls = [t * speed / 60 for t, speed in zip(times, SPEEDS.values(), strict=True)]
    columns = [*times, *(per_metre * (1 - fall) for fall in falls)]
    return lines(header, *zip(*(columns[int(i)] for i in order), strict=True)).encode()


def is_the_true_law(result):
    speeds = {solids / KG: zone.velocity * HOUR for solids, zone in result.zones.items()}
    return speeds == pytest.approx(SPEEDS) and result.law.n * KG == pytest.approx(math.log(2) / 1.5)


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("Time (min),2 g/L (cm),Time (min),3.5 g/L (cm),Time (min),5 g/L (cm)", "031425"),
        ("Time,5000,Time,2000,Time,3500", "250314"),
        ("Time (min),2 g/L,t (min),3.5 g/L,Zeit (min),5 g/L", "031425"),
        ("t1,2 g/L,t2,3.5 g/L,t3,5 g/L", "031425"),
        ("Time A,2 g/L,Time B,3.5 g/L,Time C,5 g/L", "031425"),
        ("2 g/L,Time,3.5 g/L,Time,5 g/L,Time", "304152"),
        ("t at 5 g/L,t at 3.5 g/L,t at 2 g/L,h at 2 g/L,h at 3.5 g/L,h at 5 g/L", "210345"),
        ("2 g/L,,3.5 g/L,,5 g/L,\n" + ",".join(["Time (min),Height (cm)"] * 3), "031425"),
        ("MLSS 2000,,MLSS 3500,,MLSS 5000,\n" + ",".join(["Time,Height"] * 3), "031425"),
    ],
)
def test_each_cylinder_may_have_its_own_times(header, order):
    assert is_the_true_law(analyses.settling_tests(cylinders(header, order)))


def test_each_cylinder_may_have_its_own_clock():
    text = "Uhr,2 g/L,Uhr,4 g/L\n9:00,40,9:05,40\n9:01,35,9:08,37"
    wanted = WANTED | {"mlss": Column("MLSS", "g/L"), "height": Column("height", "cm")}
    del wanted["bod"]
    data = tables.measurements(text.encode(), wanted, wide=("mlss", "height"))
    assert data["time"] / MINUTE == pytest.approx([0, 1, 0, 3])


def test_picking_one_cylinders_time_does_not_lend_it_to_the_others():
    sheet = cylinders("Zeit,2 g/L,Zeit,3.5 g/L,Zeit,5 g/L", "031425")
    for pick in ("Zeit", "Zeit #2", 5):
        assert is_the_true_law(analyses.settling_tests(sheet, use={"time": pick}))
    apart = cylinders("Time,Time,Time,2 g/L,3.5 g/L,5 g/L", "012345")
    for use in ({}, {"time": "Time"}):
        with pytest.raises(TableError, match="not clear which time"):
            analyses.settling_tests(apart, use=use)


@pytest.mark.parametrize("name", ["Volume at {} g/L (mL)", "{} g/L (mL/L)", "SV {} g/L [ml]"])
def test_a_cylinder_read_in_millilitres_needs_its_height(name):
    header = ",".join(f"Time,{name.format(solids)}" for solids in SPEEDS)
    sheet = cylinders(header, "031425", per_metre=1000 / 0.8)
    with pytest.raises(TableError, match=r"height of the 1,000 mL mark.*litre_height="):
        analyses.settling_tests(sheet)
    with pytest.raises(TableError, match="litre_height is in metres"):
        analyses.settling_tests(sheet, litre_height=80)
    assert is_the_true_law(analyses.settling_tests(sheet, litre_height=0.8))


def bottles(header, *cells, seed=0):
    rows = [(d, *cells, 8.8, 8.8 - seed - bod / 40) for d, bod in zip(DAYS, DEMAND, strict=True)]
    return lines(header, *rows).encode()


@pytest.mark.parametrize(
    "sheet",
    [
        bottles("Day,Sample (mL),Bottle (mL),Initial DO (mg/L),Final DO (mg/L)", 6.25, 250),
        bottles("Day,Bottle,Sample,Sample volume (mL),DO initial,DO final", 17, "raw", 7.5),
        bottles("Time (d),Dilution factor,D1,D2", 40),
        bottles("Day,P,DOi,DOf", 0.025),
        bottles("Day,Dilution (%),DO_0 (mg/L),DO (mg/L)", 2.5),
        bottles("Day,Dilution,Initial oxygen,Final oxygen", "2.5%"),
        bottles("Day,Dilution,Initial DO,Final DO", "1:40"),
        bottles("Day,Dilution,Seed correction (mg/L),Initial DO,Final DO", 40, 0.7, seed=0.7),
    ],
    ids=lambda sheet: sheet.split(b"\n")[0].decode(),
)
def test_bod_comes_from_the_oxygen_and_the_dilution(sheet):
    result = analyses.bod_bottle(sheet)
    assert result.data["bod"] == pytest.approx(DEMAND)
    assert (result.fit.ultimate, result.fit.rate) == pytest.approx((250, 0.3))


def test_the_depletion_of_a_diluted_bottle_is_not_taken_for_the_bod():
    rows = [(day, 40, bod / 40) for day, bod in zip(DAYS, DEMAND, strict=True)]
    result = analyses.bod_bottle(lines("Day,Dilution,DO depletion (mg/L)", *rows).encode())
    assert result.fit.ultimate == pytest.approx(250)


def test_bottles_outside_the_standard_range_are_flagged_by_row():
    header = "Day,Sample (mL),Initial DO,Final DO"
    rows = ["1,10,8.6,6.7", "2,10,8.6,6.6", "3,10,8.6,1", "5,10,8.6,0.9", "5,0,8.6,8.5"]
    result = analyses.bod_bottle(lines(header, *rows).encode())
    flags = [re.match(r"The bottle in row (.*?) (\w+) ", text) for text in result.cautions[:3]]
    assert [flag.groups() for flag in flags] == [("6", "has"), ("2", "used"), ("5", "kept")]
    assert result.data["bod"] == pytest.approx([57, 60, 228, 231])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Day,Initial DO,Final DO\n1,8,6\n2,8,5\n3,8,4", "Dilution factor"),
        ("Day,DF,Initial DO,Final DO\n1,9,6,8\n2,9,8,5\n3,9,8,4", "row 2.*above the initial"),
        ("Day,Sample (mL),D1,D2\n1,500,8,6\n2,9,8,5\n3,9,8,4", "row 2.*more than the bottle"),
        ("Date,BOD\n2025-03-02,60\n2025-03-03,100\n2025-03-05,150", "Add a row for the start"),
    ],
)
def test_bottles_that_give_no_sure_bod_are_refused(text, message):
    with pytest.raises(TableError, match=message):
        analyses.bod_bottle(text.encode())


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    rows=st.lists(st.tuples(*[st.integers(0, 10**6)] * 2), min_size=2, max_size=6),
    gap=st.sampled_from([" ", "   ", " \t", "\t", ";", ", "]),
    title=st.sampled_from(["", "Log\n", "Jar test 2\n\n", "Read daily, at noon\n"]),
    header=st.sampled_from(["Time (h)_BOD (g/L)", "Time_BOD\nh_g/L", "Time_BOD\n[h]_[g/L]"]),
)
def test_a_layout_never_changes_the_numbers(rows, gap, title, header):
    values = np.array(rows) / 100
    text = title + lines(header, *(f"{time:.2f}_{bod:.2f}" for time, bod in values))
    data = measured(text.replace("_", gap))
    assert np.column_stack([data["time"] / HOUR, data["bod"] / KG]) == pytest.approx(values)


def test_text_cells_come_as_they_stand():
    found = text_cells('ID;Name\r\n\r\n007;  Ré "x"\r\n'.encode("cp1252"))
    assert found[:4] == ([["ID", "Name"], [], ["007", '  Ré "x"']], ";", "cp1252", "\r\n")
    styles = ['"S"00000', r"\S0000", "000-000", "#,##0", "0.00E+00", "General"]
    book = workbook({f"A{row}": style for row, style in enumerate(styles, 1)}, A=[[4200]] * 6)
    assert [cell for (cell,) in text_cells(book).rows] == [
        "S04200",
        "S4200",
        "004-200",
        *["4200"] * 3,
    ]
    assert tables.read(workbook({"A2": '0" min"'}, A=[["t"], [5]]))["t"].tolist() == [5]


def test_a_home_folder_without_its_slash_gets_advice():
    with pytest.raises(TableError, match=r'"~/Downloads/x\.csv"'):
        tables.read("~Downloads/x.csv")


REFUSALS = """
import resource
from sludgekit import tables
for piece in (b"12,", b'"\\n",' + b"12," * 9, b"\\n"):
    try:
        tables.read(piece * (48_000_000 // len(piece)))
    except tables.TableError:
        continue
    raise SystemExit(f"{piece} was read")
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="ru_maxrss is in kilobytes only there")
def test_a_huge_file_that_is_no_table_is_refused_within_a_gigabyte():
    done = subprocess.run([sys.executable, "-c", REFUSALS], capture_output=True, check=True)
    assert int(done.stdout) < 1e6
