"""The workbook's formulas, worked out by a calculator that shares nothing with Sunvane."""

import formulas
import openpyxl
import pytest

import sunvane
from sunvane_report import write_report
from tests.builders import hybrid
from tests.core.economics.test_finance import BASE, TERMS


def calculated(path):
    cells = formulas.ExcelModel().loads(str(path)).finish().calculate()
    return {name.rpartition("!")[2]: cell.value[0, 0] for name, cell in cells.items() if "OWNER'!" in name}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_the_formulas_give_our_figures_and_follow_a_change(tmp_path):
    finance = TERMS | {"tax_credit_fraction": 0.1, "grant_fraction": 0.2, "grant_cap": 9000}
    built = hybrid(tmp_path, finance=finance).with_values(BASE)
    write_report(built, sunvane.simulate(built), tmp_path / "all.xlsx")
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    for name in set(book.sheetnames) - {"owner"}:
        book.remove(book[name])
    at = {row[0].value: row[1] for row in book["owner"]["A1:B16"]}
    for changes in ({}, {"Interest": ("loan_rate", 0.11), "Tax rate": ("tax_rate", 0.2)}):
        for title, (_, value) in changes.items():
            at[title].value = value
        book.save(tmp_path / "owner.xlsx")
        cells = calculated(tmp_path / "owner.xlsx")
        owner = sunvane.simulate(built, {f"finance.{key}": value for key, value in changes.values()}).finance
        found = [cells[at[title].coordinate] for title in ("NPV", "IRR", "Least debt cover")]
        assert found == pytest.approx([owner.npv, owner.irr, owner.min_dscr])
