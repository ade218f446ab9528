"""The report as a PDF. Typst reads its text as data, so none of it is ever markup."""

import json
import shutil
import tempfile
from pathlib import Path

import typst

import sunvane
from sunvane_report.blocks import Document, Image

__all__ = ["as_pdf"]


def as_pdf(document: Document) -> bytes:
    with tempfile.TemporaryDirectory(prefix="sunvane-") as name:
        folder = Path(name)

        def placed(image: Image | None, stem: object) -> str | None:
            if image is None:
                return None
            (file := folder / f"{stem}.{image.kind.partition('+')[0]}").write_bytes(image.content)
            return file.name

        blocks = [vars(one) | {"image": placed(one.image, place)} for place, one in enumerate(document.blocks)]
        data = vars(document) | {"logo": placed(document.logo, "logo"), "blocks": blocks}
        (folder / "report.json").write_text(json.dumps(data), encoding="utf-8")
        shutil.copyfile(Path(__file__).with_name("report.typ"), source := folder / "report.typ")
        try:
            return typst.compile(source, root=folder, format="pdf")
        except RuntimeError as error:
            cure = "If the logo is at fault, save it again as a PNG. Or print the report's page from a browser."
            raise sunvane.InputError(f"the PDF cannot be made ({error})", cure) from None
