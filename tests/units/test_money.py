import random
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import openpyxl
import pytest

from annexa.units.money import shown_in

BILL = """
input price : EUR/kWh = 0.123456
input E : kWh = 100000
input fee : EUR = 0.07
eq cost : EUR = price * E + fee
eq monthly[month] : EUR = 100 * cost
eq tariff : EUR/kWh = price
output cost, monthly, tariff
"""


@pytest.mark.parametrize(
    ("number", "unit", "text"),
    [
        ("12345.67", "EUR", "12345.67"),
        ("1234567.89", "€", "1234567.89"),
        ("-2.675", "NLG", "-2.68"),
        ("12.5", "EUR/yr", "12.50"),
        ("99.999", "USD", "100.00"),
        ("0", "EUR", "0.00"),
        ("0.0042", "EUR", "0.0042"),
        ("1.23456", "EUR/kWh", "1.23456"),
        ("1.23456", "EUR/d", "1.23456"),
        ("12.3456", "kEUR", "12.3456"),
        ("12345.67", "kWh", "12345.7"),
    ],
)
def test_an_amount_has_its_cents_and_a_price_its_digits(number, unit, text):
    assert shown_in(Fraction(number), unit) == shown_in(float(number), unit) == text


def test_cents_are_rounded_as_decimal_rounds_them():
    chance = random.Random(6)
    for _ in range(500):
        amount = Decimal(chance.randrange(1000, 10 ** chance.randint(4, 14))) / 1000
        expected = amount.quantize(Decimal("0.01"), ROUND_HALF_UP)
        assert shown_in(Fraction(amount), "EUR") == str(expected)


def test_eval_and_explain_show_cents(write, run):
    path = write(BILL)
    assert {"12345.67", "1234567.00", "0.123456"} <= set(run("eval", path).out.split())
    assert "= 12345.67 [EUR]" in run("explain", path, "--get", "cost").out


def test_a_workbook_shows_cents(load, tmp_path):
    load(BILL).export(tmp_path / "bill.xlsx")
    book = openpyxl.load_workbook(tmp_path / "bill.xlsx", data_only=True)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    formats = {(c.value, c.number_format) for c in cells if c.value in (12345.67, 0.123456)}
    assert formats == {(12345.67, "0.00"), (0.123456, "General"), (0.123456, "0.0000")}


def test_a_report_and_a_sweep_show_cents(write, run, tmp_path):
    path, report = write(BILL), tmp_path / "report.md"
    run("report", path, "-o", report)
    cells = {cell.strip().replace("\\", "") for cell in report.read_text("utf-8").split("|")}
    assert {"12345.67", "1234567.00", "0.123456"} <= cells
    swept = run("sweep", path, "--vary", "fee", "--from", 0.07, "--to", 1.07, "--points", 2)
    assert "12346.67" in swept.out
