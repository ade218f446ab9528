"""What Sunvane's own app and report need of core beyond its public API. Other programs must not rely on it."""

from sunvane.atomic import write_atomically
from sunvane.editing.draft import Draft
from sunvane.editing.forms import ADDABLE, Entry, Form, form_of
from sunvane.editing.knobs import Knob, knobs_of
from sunvane.editing.typed import as_typed, from_typed, is_variable
from sunvane.project.document import file_names
from sunvane.results.outcome import table_bytes
from sunvane.studies.landscape import landscape

__all__ = [
    "ADDABLE",
    "Draft",
    "Entry",
    "Form",
    "Knob",
    "as_typed",
    "file_names",
    "form_of",
    "from_typed",
    "is_variable",
    "knobs_of",
    "landscape",
    "table_bytes",
    "write_atomically",
]
