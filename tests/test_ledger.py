import csv
import importlib
import io
import math
from dataclasses import replace

import pytest

from sludgekit import cli
from sludgekit.course import review
from sludgekit.literature import heydweiller, ledger

ROW = ledger.Row("", "", "", "", "0.450", 0.4504, "match", ledger.Tolerance("digits"))
FINDING = ledger.Finding("title", "note")


@pytest.mark.parametrize("sheet", ledger.sheets())
def test_every_row_is_what_its_status_claims(sheet):
    rows = ledger.rows(sheet)
    assert [(row.item, row.quantity, row.fault) for row in rows if row.fault] == []
    assert len({(row.item, row.quantity) for row in rows}) == len(rows) > 0


@pytest.mark.parametrize(
    ("changes", "is_sound"),
    [
        ({}, True),
        ({"computed": 0.4506}, False),
        ({"computed": math.nan}, False),
        ({"status": "close"}, False),
        ({"status": "erratum", "expected": "0.450"}, False),
        ({"status": "erratum", "expected": "0.497", "computed": 0.4972}, True),
        ({"status": "erratum", "expected": "0.497", "computed": 0.4979}, False),
        ({"status": "differs", "expected": "0.6000", "computed": 0.6003}, True),
        ({"status": "differs", "expected": "0.6000", "computed": 0.61}, False),
        ({"status": "differs", "expected": "0.6000", "computed": 0.6, "finding": None}, False),
    ],
)
def test_a_false_claim_is_a_fault(changes, is_sound):
    assert (replace(ROW, **{"finding": FINDING} | changes).fault is None) == is_sound


def test_verify_writes_the_promised_columns(capsys):
    assert cli.main(["verify", "--csv", "heydweiller-2"]) == 0
    header, *rows = csv.reader(io.StringIO(capsys.readouterr().out))
    assert header == ["item", "quantity", "printed", "computed", "status", "note"]
    assert len(rows) == len(ledger.rows("heydweiller-2"))
    assert all(all(row) for row in rows)


def test_verify_fails_when_a_kinetic_constant_changes(monkeypatch, capsys):
    chapter2 = importlib.import_module("sludgekit.literature.heydweiller.chapter2")
    slower = replace(heydweiller.GROWTH, half_saturation=105.0)
    monkeypatch.setattr(chapter2, "PLANT", replace(chapter2.PLANT, growth=slower))
    monkeypatch.setattr(ledger, "_recompute", ledger._recompute.__wrapped__)
    assert cli.main(["verify", "heydweiller-2"]) == 1
    assert "outside its tolerance" in capsys.readouterr().err


def test_verify_names_an_unknown_sheet(capsys):
    assert cli.main(["verify", "nothing"]) == 2
    assert "'nothing'" in capsys.readouterr().err


def test_the_browser_turns_to_every_item_and_status():
    rows = ledger.rows()
    browser = review.Browser(rows, start=rows[0].item)
    for item in browser.item.options.values():
        for status in ledger.STATUSES:
            browser.item.value, browser.status.value = item, status
            expected = sum(row.item == item and row.status == status for row in rows)
            assert browser.page.value.count(f"<td>{status}") == expected


def test_every_finding_is_shown_once():
    rows = ledger.rows()
    for status in ("erratum", "differs"):
        shown = review.findings(rows, status).text
        assert {shown.count(row.finding.note) for row in rows if row.status == status} == {1}


def test_a_difference_from_a_printed_zero_passes_no_percentage():
    zero = replace(ROW, printed="0.000", computed=0.0)
    assert review.percent_apart(zero) == 0
    assert review.percent_apart(replace(zero, computed=0.4, status="differs")) == math.inf
