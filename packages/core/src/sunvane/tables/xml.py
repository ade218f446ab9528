"""A sheet that is XML."""

import re
from xml.etree import ElementTree

from sunvane.tables.sheet import Sheet

_MOST_CHARACTERS = 128 * 2**20


def parse_xml(sheet: Sheet) -> ElementTree.Element:
    """With its tags stripped of their namespaces. A document that could define entities is refused."""
    text = "\n".join(sheet.lines).strip()
    if len(text) > _MOST_CHARACTERS:
        raise sheet.error(f"it is XML of more than {_MOST_CHARACTERS >> 20} MB", "Export a shorter time.")
    if re.search(r"<!(DOCTYPE|ENTITY)", text, re.IGNORECASE):
        raise sheet.error("it declares a document type or entities, which are not read", "Export it again without.")
    try:
        root = ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError) as error:
        raise sheet.error(f"it is not whole XML ({error})", "Download it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
