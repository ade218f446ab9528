"""Projects while they are edited: core's interface to the app, which is released with it."""

from sunvane.editing.draft import Draft
from sunvane.editing.forms import ADDABLE, Entry, Form, form_of
from sunvane.editing.knobs import Knob, knobs_of
from sunvane.editing.typed import as_typed, from_typed, is_variable
from sunvane.studies.landscape import landscape

__all__ = [
    "ADDABLE",
    "Draft",
    "Entry",
    "Form",
    "Knob",
    "as_typed",
    "form_of",
    "from_typed",
    "is_variable",
    "knobs_of",
    "landscape",
]
