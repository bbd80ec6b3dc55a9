"""A user's own influent, from a sheet to ASM1's components."""

import numpy as np
import pytest

from sludgekit import analyses, asm1, bsm1
from sludgekit.tables import TableError, pasted

HEAD = "Time (h),Flow (m3/d),COD (mg/L),TKN (mg/L)"
FEWER = ["SS", "XBH", "XS", "XI", "SNH", "SI", "SND", "XND"]


def test_the_default_shares_give_back_the_benchmarks_influent():
    known = bsm1.CONSTANT.mean
    parts = bsm1.Fractionation().split(known["COD"], known["TKN"])
    assert parts == pytest.approx({name: known[name] for name in parts}, rel=1e-3)


def test_any_split_adds_up_to_what_was_measured():
    rng = np.random.default_rng(3)
    for _ in range(20):
        cod, tkn = rng.uniform(200, 600, 3), rng.uniform(50, 80, 3)
        shares = bsm1.Fractionation(*rng.uniform(0, 0.15, 4), *rng.uniform(0.2, 0.7, 2))
        found = bsm1.Influent(1, shares.split(cod, tkn), [0, 1, 2]).concentrations
        assert found["COD"] == pytest.approx(cod) and found["TKN"] == pytest.approx(tkn)


def test_units_and_optional_columns():
    found = analyses.influent(
        pasted(
            "Time (h);Q (L/s);COD (g/L);TKN (mg N/L);NH4-N (mg N/L);Alkalinity (mg/L as CaCO3)\n"
            "6;200;0,4;50;35;250\n18;100;0,3;40;25,5;300"
        )
    )
    assert found.times.tolist() == [0.25, 0.75]
    assert found.flow == pytest.approx([17_280, 8640])
    for name, wanted in {"COD": [400, 300], "SNH": [35, 25.5], "SALK": [5, 6]}.items():
        assert found.concentrations[name] == pytest.approx(wanted)
    assert "18.2% of COD is SS" in str(found) and "is SNH" not in str(found)


@pytest.mark.parametrize("names", [list(asm1.COMPONENTS), FEWER])
def test_the_benchmarks_own_record_runs_the_same_from_a_sheet(names):
    day = bsm1.weather("dry").first(1)
    rows = np.column_stack([day.times, *(day.concentrations[name] for name in names), day.flow])
    lines = ["\t".join(["t", *names, "Q"]), *("\t".join(f"{x:.8g}" for x in row) for row in rows)]
    start = bsm1.steady_state(bsm1.Plant())
    ours, read = (
        bsm1.simulate(start.plant, each, start=start)
        for each in (day, analyses.influent(pasted("\n".join(lines))))
    )
    assert read.effluent_quality == pytest.approx(ours.effluent_quality, rel=1e-5)


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("Time (h),Flow (m3/d),COD (mg/L)\n0,9000,400\n1,9000,400", 'headed "TKN"'),
        (f"{HEAD}\n0,9000,400,50\n0,9000,400,50", "row 3.*not later"),
        (f"{HEAD}\n0,0,400,50\n1,0,400,50", "row 2.*is zero"),
        (f"{HEAD}\n0,9000,400,50\n1,9000,-4,50", "row 3.*negative"),
        (f"{HEAD}\n0,9000,400,50\n1,9000,2000,20", "row 3.*too little organic nitrogen"),
        (f"{HEAD},Ammonia (mg/L)\n0,9000,400,50,60\n1,9000,400,50,30", "above the TKN"),
        (f"{HEAD},Ammonia\n0,9000,400,50,\n1,0,400,50,30", '"Ammonia".*is missing.*None'),
        ("Time (h),Flow (m3/d),COD (kg/d),TKN\n0,9000,4000,50\n1,9000,4000,50", "unit such as"),
    ],
)
def test_a_faulty_sheet_is_refused_by_row_or_column(sheet, words):
    with pytest.raises(TableError, match=words):
        analyses.influent(pasted(sheet))
