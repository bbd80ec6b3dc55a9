import codecs
import datetime
import io
import pickle
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sludgekit import tables
from sludgekit._files import DATA
from sludgekit.tables import Column, TableError, TableWarning

CLEAN = "Time (min),MLSS (g/m³)\n0,1500\n2.5,2250.5\n10,12000\n"
EXPECTED = pd.DataFrame({"Time (min)": [0, 2.5, 10], "MLSS (g/m³)": [1500, 2250.5, 12000]})
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS = [list(EXPECTED.columns), *EXPECTED.to_numpy().tolist()]

TEMPLATES = [
    path
    for kind in ("bod", "growth", "settling")
    for path in sorted((DATA / "templates").glob(f"{kind}_*.csv"))
]

PROFILE = {"time": Column(["time", "t", "day"], "h"), "bod": Column(["BOD", "BOD5"], "mg/L")}
SETTLING = {
    "time": Column(["time"], "min"),
    "height": Column(["height", "h"], "cm"),
    "mlss": Column(["MLSS", "X"], "mg/L"),
}


def workbook(formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, style in (formats or {}).items():
        sheet[cell].number_format = style
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def profile(text, **options):
    return tables.measurements(text.encode(), PROFILE, **options)


def settling(text, **options):
    return tables.measurements(text.encode(), SETTLING, wide=("mlss", "height"), **options)


SAME_TABLE = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "code page": CLEAN.encode("cp1252"),
    "two marks": 2 * codecs.BOM_UTF8 + CLEAN.encode(),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": EUROPEAN,
    "declared separator": "sep=;\n" + EUROPEAN,
    "thousands commas": CLEAN.replace("1500", '"1,500"').replace("2250.5", '"2,250.5"'),
    "thousands points": EUROPEAN.replace("1500", "1.500").replace("12000", "12.000"),
    "thousands spaces": EUROPEAN.replace("2250", "2\u202f250").replace("12000", "12 000"),
    "thousands apostrophes": CLEAN.replace("12000", "12'000"),
    "exponent": EUROPEAN.replace("1500", "1,500E+03"),
    "stray spaces": CLEAN.replace(",", " ,\xa0 ").replace("Time ", " Time  "),
    "padded quotes": CLEAN.replace("2.5,", ' "2.5" ,'),
    "title": "Jar test, group 3\n\n" + CLEAN,
    "title with commas over semicolons": "Jar test, group 3, bench 2\n" + EUROPEAN,
    "settings": "Temperature,20\npH,7.2\n\n" + CLEAN,
    "comments": "# Synthetic, not measured, 2 columns\n" + CLEAN,
    "empty rows and columns": "".join(f",{row},,\n,,,\n \n" for row in CLEAN.splitlines()),
    "units row": CLEAN.replace("Time (min),MLSS (g/m³)", "Time,MLSS\nmin,[g/m³]"),
    "workbook": workbook(Data=ROWS),
    "workbook with a title": workbook(Data=[["Jar test"], [], *([None, *row] for row in ROWS)]),
    "workbook with a cover": workbook(Cover=[["Read me"], ["Group 3"]], Empty=[], Data=ROWS),
    "workbook with text numbers": workbook(Data=[*ROWS[:2], [2.5, "2.250,5"], ["10", "12.000"]]),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAME_TABLE)
def test_each_way_of_saving_gives_the_clean_table(name):
    content = SAME_TABLE[name]
    table = tables.read(content.encode() if isinstance(content, str) else content)
    pd.testing.assert_frame_equal(table, EXPECTED)


def test_paths_uploads_and_pasted_text(tmp_path):
    path = tmp_path / "misnamed é.xlsx"
    path.write_text(CLEAN, encoding="utf-8")
    upload = io.BytesIO(CLEAN.encode())
    for source in (path, str(path), upload, upload, upload.getbuffer(), tables.pasted(CLEAN)):
        pd.testing.assert_frame_equal(tables.read(source), EXPECTED)
    with pytest.raises(TableError, match="pasted"):
        tables.read(CLEAN)


@pytest.mark.parametrize("path", TEMPLATES, ids=lambda p: p.stem)
def test_templates_agree_with_pandas_in_either_convention(path):
    titles = int("synthetic" in path.stem)
    local = {"sep": ";", "decimal": ","} if "wide" in path.stem else {}
    expected = pd.read_csv(path, skiprows=titles, **local).astype(float)
    european = expected.to_csv(sep=";", decimal=",", index=False).encode("utf-16")
    pd.testing.assert_frame_equal(tables.read(path), expected)
    pd.testing.assert_frame_equal(tables.read(european), expected)


@pytest.mark.parametrize("text", ['t,X\n1,"2,500"', "t;X\n1;2,500", "t\tX\n1\t2.500"])
def test_an_ambiguous_number_needs_the_decimal_option(text):
    with pytest.raises(TableError, match=r'row 2, column "X": "2.500" may be .* decimal='):
        tables.read(text.encode())
    readings = {tables.read(text.encode(), decimal=mark)["X"][0] for mark in ".,"}
    assert readings == {2.5, 2500}


@pytest.mark.parametrize(
    ("text", "value"),
    [("t;X\n0,5;2,500", 2.5), ("t;X\n0,5;2.500", 2500), ("port;X\n1.1;2.500", 2.5)],
)
def test_the_rest_of_the_sheet_settles_a_doubtful_number_and_says_so(text, value):
    with pytest.warns(TableWarning, match=f'row 2, column "X".*read as {value}, .*decimal='):
        assert tables.read(text.encode())["X"][0] == value


@pytest.mark.filterwarnings("error")
def test_a_point_between_commas_is_a_decimal_point():
    assert tables.read(b"t,X\n1,2.500")["X"][0] == 2.5


def test_a_stored_number_is_never_doubtful():
    content = workbook(Data=[["t", "X"], ["0,5", 2.125], [1.125, 3]])
    assert tables.read(content).to_numpy().tolist() == [[0.5, 2.125], [1.125, 3]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", {}, "empty"),
        (b"t,X\n", {}, "no data"),
        (b"Settling;;\nTime;2,5 g/L;4 g/L\n", {}, "no data below the header in row 2"),
        (b"Time;2500;4000\n", {}, "no data"),
        (b"t X Y\n0 9 1\n1 5\n2 4 3", {}, "Row 3 has 2 cells.*n/a"),
        (b"t,X\n0,9\n1,5\n\nDepth,DO\n1,2\n2,3", {}, "row 5.*second table"),
        (CLEAN.encode(), {"header": 1.5}, "header must be"),
        (CLEAN.encode(), {"encoding": 8}, "not an encoding"),
        (b"0,5\n1,6\n2,lost\n3,7", {}, "No header"),
        (b"t;X\n1;1,5\n2;2.5", {}, "mixed: row 3.*row 2"),
        (b"t;X\n1;1,5", {"decimal": "."}, "row 2.*not a number with"),
        (b"t;X\n1;1,5", {"decimal": ";"}, "decimal must be"),
        (b"t,X\n1,2\n2,3,5\n3,4", {}, "Row 3 has 3 cells"),
        (b"t,X,note\n1,2,\n2,3,5,\n3,4,", {}, "Row 3 has 4 cells"),
        (b't,X,note\n1,2,"open\n2,3,\n', {}, "Row 2.*stray"),
        (b"t (h),X\n1,2\n2,3\n\nt (d),X\n1,4\n2,5", {}, "row 5.*second table"),
        (b"run,t,X\na,1,2\na,2,3\nrun,min,g/L\nb,1,4\nb,2,5", {}, "row 4.*second table"),
        (b"\xd0\xcf\x11\xe0 and so on", {}, "old .xls"),
        (b"<html><table>", {}, "web page"),
        (b"t,X\n1,2\x005\n", {}, "Row 2 has a zero byte"),
        (workbook(Data=ROWS)[:900], {}, "damaged"),
        (workbook(A=ROWS, B=ROWS), {}, 'Several sheets.*"A", "B"'),
        (workbook(A=ROWS), {"sheet": "C"}, "no sheet 'C'"),
        ("t,X,note\n1,2,пена".encode("cp1251"), {}, "row 2.*encoding="),
        (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "Row 1 is not valid"),
        (CLEAN.encode(), {"encoding": "ansi-ish"}, "not an encoding"),
        (CLEAN.encode(), {"header": 9}, "empty row"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_cause(content, options, message):
    with pytest.raises(TableError, match=message):
        tables.read(content, **options)


def test_options_settle_sheet_encoding_and_header():
    content = workbook(A=ROWS[:3], B=ROWS)
    assert [len(tables.read(content, sheet=sheet)) for sheet in (1, 2, "b")] == [2, 3, 3]
    assert tables.read("t,n\n1,пена".encode("cp1251"), encoding="cp1251")["n"][0] == "пена"
    for header in (2, "TIME"):
        table = tables.read(b"Jar,test\ntime,2500\n0,40\n1,35", header=header)
        assert list(table.columns) == ["time", "2500"]


def test_what_is_lost_or_guessed_gives_a_warning():
    content = "port,BOD\nentrée,<2\nB,n/a\nC,5\nD,7\nE,5..1\nMean,6\n# checked".encode("cp1252")
    with pytest.warns(TableWarning) as caught:
        table = tables.read(content)
    np.testing.assert_array_equal(table["BOD"], [np.nan, np.nan, 5, 7, np.nan])
    for part in ("entrée", 'row 2, column "BOD": "<2"', "row 6", "Row 7 was left", "Row 8 was"):
        assert part in str(caught[0].message)


def test_text_mode_keeps_what_was_typed():
    table = tables.read(b"Name,ID\nNA,007\nMin,1e3\n,1.50", text=True)
    assert table.to_numpy().tolist() == [["NA", "007"], ["Min", "1e3"], ["", "1.50"]]
    content = workbook({"A2": "00000"}, Data=[["ID"], [42], ["007"], [123456789012]])
    assert tables.read(content, text=True)["ID"].tolist() == ["00042", "007", "123456789012"]


def test_the_size_limit_holds_before_anything_is_parsed(tmp_path):
    path = tmp_path / "big.csv"
    with path.open("wb") as file:
        file.truncate(tables.SIZE_LIMIT + 1)
    packed = io.BytesIO(workbook(Data=ROWS))
    with zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("padding", bytes(tables.SIZE_LIMIT))
    with path.open("rb") as upload:
        for source in (path, upload, bytes(tables.SIZE_LIMIT + 1), packed):
            with pytest.raises(TableError, match="limit of 50 MB"):
                tables.read(source)


def test_a_small_file_cannot_claim_a_vast_rectangle():
    with pytest.raises(TableError, match="spans more"):
        tables.read(b"a;b\n" + b"1;2\n" * 3000 + b"1;2;" + b"x;" * 10_000)


@pytest.mark.parametrize(
    ("header", "days"),
    [
        *[(h, 1 / 1440) for h in ("Time (min)", " TIME [ Min ] ", "time_min", "t / min")],
        *[(h, 1 / 1440) for h in ("Time in minutes", '"Time, min"', "Time （min）")],
        ("t (s)", 1 / 86400),
        ("Day", 1),
        ("Time", 1 / 24),
    ],
)
def test_header_units_are_honoured(header, days):
    data = profile(f"{header},bod5 (g O2/L)\n1,0.2\n3,0.1")
    assert data["time"] == pytest.approx([days, 3 * days])
    assert data["bod"] == pytest.approx([200, 100])
    assert data.assumed == (("time",) if header == "Time" else ())
    assert ("assumed" in str(data)) == (header == "Time")


@pytest.mark.parametrize(
    ("units", "usual", "factor"),
    [
        (["1/h", "/h", "h-1", "h⁻¹", "hr^-1", "per hour"], "1/d", 24),
        (["kg/m³", "g/L", "g L-1", "mg/mL", "gVSS/l", "kg·m^-3"], "mg/L", 1000),
        (["ppm", "g/m3", "mg COD/L", "mg/L as O₂"], "g/L", 1),
        (["µg/L", "ug/l"], "mg/L", 0.001),
        (["cm/min"], "m/h", 14.4),
        (["in", "inches"], "cm", 0.0254),
    ],
)
def test_spellings_of_a_unit(units, usual, factor):
    for unit in units:
        data = tables.measurements(pd.DataFrame({f"y ({unit})": [2]}), {"y": Column("y", usual)})
        assert data["y"] == pytest.approx([2 * factor]), unit


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time (moons),BOD\n1,2", '"moons" is not a known unit of time'),
        ("time (m),BOD\n1,2", '"m" is not a known unit of time'),
        ("time (moons),T,BOD\n1,20,2", '"moons" is not a known unit'),
        ("time,BOD (x1000) (mg/L)\n1,2", "not a known unit of BOD"),
        ("time,BOD removed\n1,2", 'No column is headed "BOD".*"BOD removed"'),
        ("time,BOD,BOD\n1,2,3", "could each be"),
        ("time,BOD\n0:00,2\n0:30,3", r'row 2, column "time": "0:00".*\(mm:ss\)'),
        ("time,BOD\n5 min,2\n10,3\n1 h,1", 'row 3, column "time": "10" lacks a unit'),
        ("time,BOD\n5 cm,2\n9 cm,3", '"5 cm" is text'),
        ("time;BOD\n1.500 s;2,5\n3.000 s;3", "may be 1.5 or 1500"),
        ("time,BOD\n1,?\n,3", "No row is complete.*row 2.*row 3"),
    ],
)
def test_a_column_that_cannot_be_trusted_is_refused(text, message):
    with pytest.raises(TableError, match=message):
        profile(text)


def test_dates_in_a_workbook_count_from_the_first():
    rows = [[datetime.datetime(2024, 2, 28), 5], [datetime.datetime(2024, 3, 1, 6), 4]]
    data = tables.measurements(workbook(Data=[["time", "BOD"], *rows]), PROFILE)
    assert data["time"] == pytest.approx([0, 2.25])


def test_dropped_rows_carry_the_numbers_of_the_sheet():
    text = 'Title\n\ntime,BOD,note\n0,200,"two\nlines"\n\n1,<2,\n2,,\n3,50,\n?,40,\n5,1e999,\n6,9,'
    data = profile(text)
    assert data.rows.tolist() == [4, 8, 11]
    assert data["bod"].tolist() == [200, 50, 9]
    assert [note.split(",")[0] for note in data.cautions] == [
        f"Dropped row {n}" for n in (6, 7, 9, 10)
    ]
    with pytest.warns(TableWarning):
        table = pickle.loads(pickle.dumps(tables.read(text.encode())))
    later = tables.measurements(table[table["time"] > 0].iloc[::-1], PROFILE)
    assert later.rows.tolist() == [11, 8]
    assert data.cautions[0] in later.cautions


@pytest.mark.parametrize(
    "header",
    [
        "Time (min);2500;4000",
        "Time (min);2,5 g/L;4 g/L",
        "Time (min);2.500 mg/L (cm);4.000 mg/L (cm)",
        "Time (min);Height at 2,5 g/L [cm];Height (cm) at 4 kg/m³",
        "Time (min);X = 2500;MLSS 4000",
        "Time;2,5 g/L;4 g/L\nmin;cm;cm",
    ],
)
def test_a_wide_sheet_equals_the_long_one(header):
    long = settling("MLSS,time,height\n2500,0,40\n2500,1,35.5\n2500,2,31\n4000,0,40\n4000,1,38")
    wide = settling(f"Settling\n\n{header}\n0;40;40\n1;35,5;38\n2;31;")
    for key in SETTLING:
        assert wide[key] == pytest.approx(long[key])
    assert wide.cautions == ()


def test_a_wide_sheet_reports_gaps_and_strays():
    data = settling("time,2 g/L,3 g/L,4 g/L,Test 4\n0,40,40,,1\n1,,38,,1\n2,30,?,,1")
    assert data.rows.tolist() == [2, 4, 2, 3]
    for part in ('"Test 4"', 'row 3, column "2 g/L"', 'row 4, column "3 g/L"', '"4 g/L" is empty'):
        assert part in str(data)
    with pytest.raises(TableError, match="lacks a unit"):
        settling("time,2 g/L (mm),3 g/L\n0,400,400\n1,350,380")
    with pytest.raises(TableError, match="decimal="):
        settling("time;2,500 g/L\n0;400\n1;350")


@pytest.mark.filterwarnings("ignore:.*by the decimal mark of the other columns")
@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    rows=st.lists(st.tuples(*[st.integers(-(10**7), 10**7)] * 2), min_size=1, max_size=5),
    places=st.integers(0, 4),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ",")]),
    separator=st.sampled_from(";\t"),
)
def test_a_number_is_read_rightly_or_asked_about(rows, places, marks, separator):
    values = np.array(rows) / 10**places
    local = str.maketrans(dict(zip(",.", marks, strict=True)))
    lines = [separator.join(f"{x:,.{places}f}".translate(local) for x in row) for row in values]
    content = "\n".join([f"a{separator}b", *lines]).encode()
    try:
        table = tables.read(content)
    except TableError as error:
        assert "decimal=" in str(error)
        table = tables.read(content, decimal=marks[1])
    np.testing.assert_array_equal(table, values)


@pytest.mark.filterwarnings("ignore::sludgekit.tables.TableWarning")
def test_a_damaged_sheet_gives_finite_points_or_a_table_error():
    whole = "time,2 g/L,3 g/L\n0,40,40\n1,35,38\n2,30,36"
    pieces = [*'\n\n\n,,;\t" #?.(1', "25", "time", "h", "X", "g/L"]
    rng, refused = np.random.default_rng(0), 0
    for _ in range(200):
        start, end = sorted(rng.integers(len(whole) + 1, size=2))
        damage = "".join(rng.choice(pieces, rng.integers(30)))
        try:
            data = settling(whole[:start] + damage + whole[end:])
        except TableError:
            refused += 1
        else:
            assert all(np.isfinite(data[key]).all() for key in SETTLING)
    assert 20 < refused < 180  # so that both outcomes were tried


def test_full_width_digits_are_numbers():
    typed = CLEAN.replace("2250.5", "２２５０．５")
    pd.testing.assert_frame_equal(tables.read(tables.pasted(typed)), EXPECTED, check_dtype=False)


def test_an_unknown_name_is_found_by_its_unit_only_if_no_other_could_be():
    wanted = {"height": Column(["height"], "cm", by_unit=True)}
    data = tables.measurements(tables.pasted("Zeit (min);Höhe (mm)\n0;400\n2;350"), wanted)
    assert data["height"] == pytest.approx([0.4, 0.35])
    assert data.choices[0].startswith('Column "Höhe (mm)" was taken as the height, by its unit.')
    with pytest.raises(TableError, match="No column is headed"):
        tables.measurements(tables.pasted("Breite (cm);Höhe (mm)\n9;400\n9;350"), wanted)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("time,BOD,pH\n0,95,7\n1,7\n2,60,7", "Cells are missing.*row 3"),
        ("time,BOD,\n0,95,5\n1,80,\n2,60,5", 'Column 3 has numbers but no name.*"BOD"'),
        ('time,BOD,note\n0,9,"a\n1,8,b\n2,7,c"\n3,6,d', "row 2 runs over 3 lines"),
        ("time,BOD\n0,9\n1,5\nRun 2\n0,20\n1,9", '"Run 2".*read as the same table'),
        ("n,time,BOD\n1,0,9\n2,2,5\nMean (n=2),1,7", "Row 4 was left out"),
        ("n,time,BOD\na,0,9\nb,2,5\nAverage value,1,7", "Row 4 was left out"),
    ],
)
def test_a_row_that_may_be_misread_is_reported(text, note):
    assert re.search(note, str(profile(text)))


def test_a_cell_may_carry_its_own_unit():
    data = profile("Time;BOD\n0;0,2 g/L\n30 s;150 mg/L\n7,5min;<2 mg/L\n1,5 h;90 mg/L")
    assert data["time"] * 86_400 == pytest.approx([0, 30, 5400])
    assert data["bod"] == pytest.approx([200, 150, 90])
    assert (data.units["time"], data.assumed) == ("s and min and h", ())
    assert 'row 4, column "BOD": "<2 mg/L" is a limit' in data.cautions[0]


def test_a_frame_may_mix_numbers_and_text():
    table = pd.DataFrame({"time": ["0", "1", "2", "3"], "BOD": [1.125, "2,5", "<2", None]})
    data = tables.measurements(table, PROFILE)
    assert (data["bod"].tolist(), len(data.cautions)) == ([1.125, 2.5], 2)


def test_a_units_row_may_hold_units_of_other_things():
    data = profile("port,time,BOD,Temp,pH\n,min,ppm,°C,pH\na,0,100,20,7\nb,1,50,20,7")
    assert data.units == {"time": "min", "bod": "ppm"}


def test_a_unit_written_once_above_its_columns_is_honoured():
    data = settling(";Height (mm);\n;MLSS (g/L);\nTime;2;3\n0;400;400\n1;350;380")
    assert data["height"] == pytest.approx([0.4, 0.35, 0.4, 0.38])
    assert data["mlss"].tolist() == [2000, 2000, 3000, 3000]
    for settings_above in ("Day,Monday", "Time (d),5"):
        assert "time" in profile(f"{settings_above}\n\ntime,BOD\n0,9\n1,5").assumed
    with pytest.raises(TableError, match='"mL" is not a known unit of height'):
        settling("time;2 g/L mL;3 g/L mL\n0;400;400\n1;350;380")


def test_a_clock_or_a_temperature_is_not_taken_for_the_time():
    def header(text):
        wanted = {"time": Column(["time", "elapsed time", "t"], "h", by_unit=True)}
        return tables.measurements(text.encode(), wanted).headers["time"]

    assert header("Time,Elapsed time (min)\n9:00,0\n9:30,30") == '"Elapsed time (min)"'
    assert header("T (°C),Zeit (min)\n20,0\n21,30") == '"Zeit (min)"'
    for text in ("Time,Elapsed time (min)\n900,0\n930,30", "T,Zeit (min)\n20,0\n21,30"):
        with pytest.raises(TableError, match="could each be the time"):
            header(text)


@pytest.mark.parametrize("header", ["Time,h,BOD,g/L", "Time,(h),BOD,[g/L]"])
def test_a_unit_may_head_an_empty_column_beside_its_numbers(header):
    wanted = {"time": tables.Column(["time"], "d"), "bod": tables.Column(["BOD"], "mg/L")}
    data = tables.measurements(f"{header}\n24,,0.06,\n48,,0.1,\n".encode(), wanted)
    assert data["time"] == pytest.approx([1, 2])
    assert data["bod"] == pytest.approx([60, 100])
