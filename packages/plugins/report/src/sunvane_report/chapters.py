"""What the report says, in its order: a first page for the client, and the rest for a lender."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import polars as pl

import sunvane
from sunvane.editing import preview
from sunvane_report import tables, words
from sunvane_report.answer import answer_of
from sunvane_report.appendix import appendix
from sunvane_report.appraisal import Appraisal, appraisal_of, design_of
from sunvane_report.blocks import Block, Document, Image, chart, logo_of, rows_table, table
from sunvane_report.client_warnings import client_assumptions, client_warnings
from sunvane_report.design_charts import money_pictures, running_pictures
from sunvane_report.figures import counted
from sunvane_report.input_charts import bill_picture, load_pictures, price_pictures, weather_pictures
from sunvane_report.picture import Picture
from sunvane_report.schematic import schematic_svg
from sunvane_report.studies import held_values, study_of, study_tables
from sunvane_report.study_charts import curve_pictures, pictures

__all__ = ["document_of"]

Reported = sunvane.Result | sunvane.Optimisation

_PERCENTILES = (
    "P50 is the middle year: half of all years are better, and half are worse. P90 is the figure that nine years in "
    "ten match or beat, so lenders size a loan on it. Low and high bound the mean, and not the single years."
)
_SHOWN_FOR = {"ghi": "pv", "wind_speed": "wind"}


def document_of(
    project: sunvane.Project,
    outcome: Reported,
    studies: Sequence[sunvane.Outcome] = (),
    appraisal: Appraisal | None = None,
) -> Document:
    """Without an `appraisal`, it runs one."""
    result, heading, logo = design_of(outcome), project.heading, logo_of(project.heading.logo_file)
    appraisal = appraisal or appraisal_of(project, outcome)
    if (
        appraisal.risk
        and not any(isinstance(one, sunvane.Risk) for one in studies)
        and not getattr(outcome, "confirmation", None)
    ):
        studies = [appraisal.risk, *studies]
    blocks = [
        *_first_page(project, outcome, appraisal),
        *_the_design(project, result, appraisal),
        *(_alternatives(outcome, appraisal) if isinstance(outcome, sunvane.Optimisation) else ()),
        *(block for one in studies for block in _study(project, one, outcome)),
        *_appendix(project, outcome),
    ]
    place = words.place(result.site.get("latitude"), result.site.get("longitude"))
    byline = (
        heading.client and f"For {heading.client}",
        heading.author and f"By {heading.author}",
        place,
        str(date.today()),
    )
    return Document(project.name, " · ".join(filter(None, byline)), logo, [one for one in blocks if _has_content(one)])


def _has_content(block: Block) -> bool:
    return len(block.rows) > 1 if block.kind == "table" else bool(block.text or block.rows or block.image)


def _items(texts: Iterable[str]) -> list[list[str]]:
    return [[text] for text in texts]


def _chapter(shown: Iterable[Picture], frames: dict[str, pl.DataFrame], outcome: sunvane.Outcome) -> list[Block]:
    return [*map(chart, shown), *(table(title, frame, outcome) for title, frame in frames.items())]


def _first_page(project: sunvane.Project, outcome: Reported, appraisal: Appraisal) -> Iterator[Block]:
    result, answer = design_of(outcome), answer_of(project, outcome, appraisal)
    found = outcome if isinstance(outcome, sunvane.Optimisation) else None
    yield Block("heading", "Recommendation" if found and found.best else "The design")
    yield Block("lead", answer.line)
    yield from map(rows_table, answer.tables)
    yield Block("tiles", rows=[list(one) for one in answer.figures.items()])
    yield Block("schematic", image=Image("svg+xml", schematic_svg(project, result).encode()))
    yield Block("list", rows=_items(answer.remarks))
    misses = [f"It fails a constraint: {miss}." for miss in result.violations if found]
    yield Block("warnings", rows=_items([*client_warnings(project, outcome, result), *misses]))
    basis = [words.price_basis(project), words.weather_basis(project)]
    if found and found.confirmation:
        basis.append("The figures are means over replications. The charts of single days are of one plain run.")
    elif not found and project.variables:
        basis.append("This design is as it was set, and does not come from a search.")
    yield Block("quiet", " ".join(filter(None, basis)))


def _the_design(project: sunvane.Project, result: sunvane.Result, appraisal: Appraisal) -> Iterator[Block]:
    hours = preview(project, held_values(project, result.design))
    built = {key.partition(".")[0] for key, kwh in result.energy.production_kwh.items() if kwh}
    hours = hours.drop([name for name, kind in _SHOWN_FOR.items() if kind not in built], strict=False)
    yield Block("page", "The site and the load")
    yield from map(chart, [*weather_pictures(hours), *load_pictures(hours)])
    yield Block("heading", "How it runs")
    prices = [one for one in price_pictures(result) if one.data["value"].n_unique() > 1]
    bills = [*prices, bill_picture(result)] if result.bills.height else []
    yield from _chapter([*running_pictures(result), *bills], tables.running_tables(result), result)
    if frames := tables.money_tables(result, appraisal):
        yield Block("heading", "The money")
        if appraisal.aged:
            yield Block(
                "text",
                "The design was sized on parts that are as new. For a lender it is also run through every year with "
                "their ageing: PV loses 0.5% of its output a year, and a battery fades to 80% before it is replaced.",
            )
        yield from _chapter(money_pictures(result, appraisal.at_tariff), frames, result)


def _alternatives(found: sunvane.Optimisation, appraisal: Appraisal) -> Iterator[Block]:
    yield Block("heading", "The alternatives")
    work = f"The search ran {counted(found.search.designs_simulated, 'simulation')}."
    yield Block(
        "text", " ".join([work, words.verdict(found), *words.what_pays(found), words.perfect_controller(found)]).strip()
    )
    curves = curve_pictures(appraisal.curves, found) if found.best else ()
    yield from _chapter([*curves, *pictures(found)], tables.search_tables(found, appraisal.curves), found)
    yield Block("quiet", _PERCENTILES * bool(found.confirmation))


def _study(project: sunvane.Project, answer: sunvane.Outcome, outcome: Reported) -> Iterator[Block]:
    study, result = study_of(answer), design_of(outcome)
    yield Block("heading", study.question)
    yield Block("text", words.finding(answer) or study.about)
    yield from _chapter(pictures(answer), study_tables(answer), answer)
    yield Block("quiet", _PERCENTILES * isinstance(answer, sunvane.Risk))
    told = client_warnings(project, outcome, result)
    yield Block("warnings", rows=_items(one for one in client_warnings(project, answer, result) if one not in told))


def _appendix(project: sunvane.Project, outcome: Reported) -> Iterator[Block]:
    result = design_of(outcome)
    yield Block("page", "Inputs")
    yield Block("quiet", "These are the values that ran. Whatever is not listed is zero, off or of no effect.")
    yield from (Block("pairs", name, list(map(list, rows))) for name, rows in appendix(project, result).items())
    yield Block("heading", "Assumptions")
    period = result.period
    general = [
        f"The simulation covers {counted(period.years, 'year')} in steps of {period.step_minutes} minutes. Its "
        f"calendar starts on {period.start[:10]}, and the weather is laid on it by date. "
        "Another year's weather may be worse.",
        "Energy is balanced in each step. Voltage and surges are not modelled, nor any shade that the inputs "
        "do not state.",
    ]
    yield Block("list", rows=_items([*general, *client_assumptions(project, outcome, result)]))
    yield Block("heading", "Provenance")
    yield Block("quiet", f"Made with Sunvane {sunvane.__version__}.")
    yield from (Block("pairs", title, list(map(list, one.rows()))) for title, one in tables.provenance(outcome).items())
