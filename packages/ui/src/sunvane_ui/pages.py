"""The pages, in the order of their user's questions, and which of them holds each table of a project."""

from typing import NamedTuple

from sunvane.keys import KeyPath
from sunvane_report.studies import STUDIES


class Page(NamedTuple):
    title: str
    question: str
    tables: tuple[str | None, ...] = ()


PAGES = {
    "start": Page("Start", "What kind of project?"),
    "site": Page("Site", "What sun and wind do I have?", ("site", "weather")),
    "load": Page("Load", "What must I supply?", ("load", "extra_load")),
    "equipment": Page("Equipment", "What could I buy?"),
    "money": Page(
        "Grid and money",
        "What do energy and capital cost?",
        ("grid", "economics", "finance", "constraints", "reserve", "lifetime", "baseline", "currency"),
    ),
    "results": Page("Results", "What should I build?", ("search",)),
    "what_if": Page("What-if", "And if…?"),
    "studies": Page("Studies", "How sure can I be?", tuple(study.table for study in STUDIES.values())),
    "report": Page("Report", "What do I hand over?", ("name", "client", "author", "logo_file")),
}


def page_of(key: str) -> str:
    return next((name for name, page in PAGES.items() if KeyPath(key).table in page.tables), "equipment")
