"""The owner's cash flow as a sheet of live formulas: change a term at the top, and every year follows."""

import math
from typing import Any

import polars as pl
from xlsxwriter.utility import xl_col_to_name

import sunvane

_TERMS = {
    "economics.discount_rate": ("discount", "Discount rate, nominal"),
    "economics.inflation_rate": ("inflation", "Inflation"),
    "finance.loan_fraction": ("lent", "Loan, share of what is paid"),
    "finance.loan_rate": ("rate", "Interest"),
    "finance.loan_years": ("term", "Term of the loan, years"),
    "finance.tax_rate": ("taxed", "Tax rate"),
    "finance.tax_credit_fraction": ("credit", "Tax credit"),
    "finance.grant_fraction": ("granted", "Grant, share of the capital"),
    "finance.grant_cap": ("cap", "Largest grant, if any"),
}
_SIMULATED = ("capital", "avoided", "income", "upkeep", "replacements", "salvage")
"""These are inputs, in today's money."""
_FIRST_ROW = 18
_PAID = "(-{first_capital}-{first_grant})"
_THEIR_GRANT = 'IF({cap}="",{first_avoided}*{granted},MIN({first_avoided}*{granted},{cap}))'
_THEY_PAY = f"({{first_avoided}}-{_THEIR_GRANT})"
_THEY_BORROW = f"IF({{year}}=0,{{lent}}*{_THEY_PAY},0)"
_THEY_REPAY = f"IF(AND({{year}}>0,{{year}}<={{term}}),-PMT({{rate}},{{term}},{{lent}}*{_THEY_PAY}),0)"
_DUE = "(-{loan_payment})"
_OWN_TERMS = {
    "more_grant": "grants on later purchases",
    "more_credit": "credit by parts' own terms, and on later purchases",
    "more_depreciation": "depreciation by parts' own terms, and of replacements and later purchases",
    "more_forgone": "forgone by parts' own terms",
}
"""Inputs too: what they add to the terms at the top."""
_TITLES = _OWN_TERMS | {"dscr": "debt cover", "they_owe": "owed under the baseline"}
_FORMULAS = {
    **{name: f"{{today_{name}}}*(1+{{inflation}})^{{year}}" for name in _SIMULATED},
    "grant": 'IF({year}=0,IF({cap}="",-{capital}*{granted},MIN(-{capital}*{granted},{cap})),0)+{more_grant}',
    "loan": f"IF({{year}}=0,{{lent}}*{_PAID},0)",
    "loan_payment": "IF(AND({year}>0,{year}<={term}),PMT({rate},{term},{first_loan}),0)",
    "forgone": f"{_THEY_REPAY}-{_THEY_BORROW}-IF({{year}}=0,{_THEIR_GRANT},0)-IF({{year}}=1,{{credit}}*{_THEY_PAY},0)"
    "-{taxed}*{rate}*{last_they_owe}+{more_forgone}",
    "tax_credit": f"IF({{year}}=1,{{credit}}*{_PAID},0)+{{more_credit}}",
    "tax": "{taxed}*({interest}+{depreciation}-{income}-{upkeep})",
    "total": "SUM({capital}:{tax})",
    "interest": "{rate}*{last_owed}",
    "owed": "{last_owed}+{loan}+{interest}+{loan_payment}",
    "they_owe": f"{{last_they_owe}}*(1+{{rate}})+{_THEY_BORROW}-{_THEY_REPAY}",
    "depreciation": f"{{depreciated_fraction}}*({_PAID}-{_THEY_PAY})*(1-{{credit}}*{{off_basis}})"
    "+{more_depreciation}",
    "dscr": f'IF({_DUE}>0.001,({{income}}+{{upkeep}})/{_DUE},"")',
}


def _with_own_terms(table: pl.DataFrame, terms: dict[str, Any]) -> list[dict[str, Any]]:
    """The rows, with the balances of the loans, and with what the terms at the top of the sheet do not explain."""
    rows = [{"forgone": 0.0} | row for row in table.iter_rows(named=True)]
    lent, rate, term, credit = (terms[name] or 0 for name in ("lent", "rate", "term", "credit"))
    paid, theirs = -rows[0]["capital"] - rows[0]["grant"], rows[0]["avoided"]
    their_grant = min(theirs * terms["granted"], math.inf if terms["cap"] is None else terms["cap"])
    they_pay, owed, they_owe = theirs - their_grant, 0.0, 0.0
    payment = lent * they_pay * (rate / (1 - (1 + rate) ** -term) if rate else 1 / term) if term else 0.0
    for row in rows:
        year, interest = row["year"], rate * they_owe
        borrowed, repaid = lent * they_pay * (year == 0), payment * (0 < year <= term)
        forgone = repaid - borrowed - their_grant * (year == 0) - credit * they_pay * (year == 1)
        row["owed"] = owed = owed + row["loan"] + row["interest"] + row["loan_payment"]
        row["they_owe"] = they_owe = they_owe + borrowed + interest - repaid
        basis = (paid - they_pay) * (1 - credit * terms["off_basis"])
        row["more_grant"] = row["grant"] * (year > 0)
        row["more_credit"] = round(row["tax_credit"] - credit * paid * (year == 1), 6)
        row["more_depreciation"] = round(row["depreciation"] - row["depreciated_fraction"] * basis, 6)
        row["more_forgone"] = round(row["forgone"] - forgone + terms["taxed"] * interest, 6)
    return rows


def write_owner_sheet(book: Any, project: sunvane.Project, result: sunvane.Result) -> None:
    """Each formula also carries its value, for programs that do not calculate."""
    owner, values, sheet = result.finance, project.values(result.design), book.add_worksheet("owner")
    assert owner is not None
    bold, heading = book.add_format({"bold": True}), book.add_format({"bold": True, "text_wrap": True})
    given, whole = {"font_color": "#0000FF"}, {"num_format": "#,##0"}
    styles = {"given": given, "given money": given | whole, "money": whole, "ratio": {"num_format": "0.00"}}
    style = {name: book.add_format(one) for name, one in (styles | {"share": {"num_format": "0.0%"}}).items()}

    terms = [(name, title, values.get(key)) for key, (name, title) in _TERMS.items()]
    off_basis = 0.5 * ("macrs" in str(values["finance.depreciation"]) or values["finance.bonus_fraction"] > 0)
    terms.append(("off_basis", "Share of the credit off the basis", off_basis))
    flows = _with_own_terms(owner.cash_flow, {name: value for name, _, value in terms})
    sheet.write_string(0, 0, f"In {result.currency}. Blue cells are inputs; costs are negative.", bold)
    for row, (name, title, value) in enumerate(terms, 1):
        sheet.write_string(row, 0, title)
        sheet.write(row, 1, value if name == "cap" else value or 0, style["given"])

    inputs = ["year", *(f"today_{name}" for name in _SIMULATED), "depreciated_fraction", *_OWN_TERMS]
    letters = {name: xl_col_to_name(number) for number, name in enumerate([*inputs, *_FORMULAS])}
    titles = (
        f"{name[6:]}, in today's money" if "today_" in name else _TITLES.get(name, name.replace("_", " "))
        for name in letters
    )
    sheet.write_row(_FIRST_ROW - 2, 0, list(titles), heading)
    fixed = {name: f"$B${row}" for row, (name, _, _) in enumerate(terms, 2)}
    fixed |= {f"first_{name}": f"${letter}${_FIRST_ROW}" for name, letter in letters.items()}
    for row, flow in enumerate(flows, _FIRST_ROW):
        cells = {name: f"{letter}{row}" for name, letter in letters.items()}
        cells["last_owed"] = f"{letters['owed']}{row - 1}" if flow["year"] else "0"
        cells["last_they_owe"] = f"{letters['they_owe']}{row - 1}" if flow["year"] else "0"
        for name in inputs:
            is_money, dearer = name not in flow, (1 + values["economics.inflation_rate"]) ** flow["year"]
            value = flow[name.removeprefix("today_")] / dearer if is_money else flow[name]
            sheet.write_number(cells[name], value, style["given money" if is_money or name in _OWN_TERMS else "given"])
        for name, formula in _FORMULAS.items():
            value, look = "" if flow[name] is None else flow[name], style["ratio" if name == "dscr" else "money"]
            sheet.write_formula(cells[name], "=" + formula.format(**fixed, **cells), look, value)

    last, total, cover = _FIRST_ROW + owner.cash_flow.height - 1, letters["total"], letters["dscr"]
    answers = [
        (
            "NPV",
            f"={total}{_FIRST_ROW}+NPV({fixed['discount']},{total}{_FIRST_ROW + 1}:{total}{last})",
            owner.npv,
            "money",
        ),
        ("IRR", f"=IRR({total}{_FIRST_ROW}:{total}{last},{round(owner.irr or 0, 2)})", owner.irr, "share"),
        ("Least debt cover", f"=MIN({cover}{_FIRST_ROW}:{cover}{last})", owner.min_dscr, "ratio"),
    ]
    for row, (title, formula, value, kind) in enumerate((one for one in answers if one[2] is not None), len(terms) + 2):
        sheet.write_string(row, 0, title, bold)
        sheet.write_formula(row, 1, formula, style[kind], value)
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, len(letters), 14)
