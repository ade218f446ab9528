"""The owner's cash flow as a sheet of live formulas: change a term at the top, and every year follows."""

from typing import Any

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
_FORMULAS = {
    **{name: f"{{today_{name}}}*(1+{{inflation}})^{{year}}" for name in _SIMULATED},
    "grant": 'IF({year}=0,IF({cap}="",-{capital}*{granted},MIN(-{capital}*{granted},{cap})),0)',
    "loan": f"IF({{year}}=0,{{lent}}*{_PAID},0)",
    "loan_payment": "IF(AND({year}>0,{year}<={term}),PMT({rate},{term},{first_loan}),0)",
    "tax_credit": f"IF({{year}}=1,{{credit}}*{_PAID},0)",
    "tax": "{taxed}*({interest}+{depreciation}-{income}-{upkeep})",
    "total": "SUM({capital}:{tax})",
    "interest": "{rate}*{last_owed}",
    "owed": "{last_owed}+{loan}+{interest}+{loan_payment}",
    "depreciation": f"{{depreciated_fraction}}*({_PAID}*(1-{{credit}}*{{off_basis}})-{{first_avoided}})",
    "dscr": 'IF({loan_payment}<0,-({income}+{upkeep})/{loan_payment},"")',
}


def write_owner_sheet(book: Any, project: sunvane.Project, result: sunvane.Result) -> None:
    """Each formula also carries its value, for programs that do not calculate."""
    owner, values, sheet = result.finance, project.values(result.design), book.add_worksheet("owner")
    assert owner is not None
    bold, heading = book.add_format({"bold": True}), book.add_format({"bold": True, "text_wrap": True})
    given, whole = {"font_color": "#0000FF"}, {"num_format": "#,##0"}
    styles = {"given": given, "given money": given | whole, "money": whole, "ratio": {"num_format": "0.00"}}
    style = {name: book.add_format(one) for name, one in (styles | {"share": {"num_format": "0.0%"}}).items()}

    terms = [(name, title, values[key]) for key, (name, title) in _TERMS.items()]
    terms.append(
        ("off_basis", "Share of the credit off the basis", 0.5 * ("macrs" in str(values["finance.depreciation"])))
    )
    sheet.write_string(0, 0, f"In {result.currency}. Blue cells are inputs; costs are negative.", bold)
    for row, (name, title, value) in enumerate(terms, 1):
        sheet.write_string(row, 0, title)
        sheet.write(row, 1, value if name == "cap" else value or 0, style["given"])

    inputs = ["year", *(f"today_{name}" for name in _SIMULATED), "depreciated_fraction"]
    letters = {name: xl_col_to_name(number) for number, name in enumerate([*inputs, *_FORMULAS])}
    titles = (f"{name[6:]}, in today's money" if "today_" in name else name.replace("_", " ") for name in letters)
    sheet.write_row(_FIRST_ROW - 2, 0, [title.replace("dscr", "debt cover") for title in titles], heading)
    fixed = {name: f"$B${row}" for row, (name, _, _) in enumerate(terms, 2)}
    fixed |= {f"first_{name}": f"${letter}${_FIRST_ROW}" for name, letter in letters.items()}
    owed = 0.0
    for row, flow in enumerate(owner.cash_flow.iter_rows(named=True), _FIRST_ROW):
        cells = {name: f"{letter}{row}" for name, letter in letters.items()}
        cells["last_owed"] = f"{letters['owed']}{row - 1}" if flow["year"] else "0"
        flow["owed"] = owed = owed + flow["loan"] + flow["interest"] + flow["loan_payment"]
        for name in inputs:
            is_money, dearer = name not in flow, (1 + values["economics.inflation_rate"]) ** flow["year"]
            value = flow[name.removeprefix("today_")] / dearer if is_money else flow[name]
            sheet.write_number(cells[name], value, style["given money" if is_money else "given"])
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
