"""The report as one HTML file, with no script and nothing to fetch."""

import jinja2

from sunvane_report.blocks import Document

__all__ = ["as_page"]


def as_page(document: Document) -> bytes:
    environment = jinja2.Environment(loader=jinja2.PackageLoader("sunvane_report", "."), autoescape=True)
    return environment.get_template("report.html").render(document=document).encode()
