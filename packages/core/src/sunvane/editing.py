"""What the front ends need of core beyond the public API, to edit a project that may be wrong for a while.

It is an interface between packages that are released together, and no part of what later releases keep.
"""

from sunvane.atomic import refuse_if_locked
from sunvane.checksums import file_digest
from sunvane.inputs.cures import as_toml
from sunvane.inputs.memory import Memory
from sunvane.inputs.recording import SeriesFile
from sunvane.models.catalogue import NAMED_BY, TYPICAL
from sunvane.models.component import Cost, Implied, Model
from sunvane.models.providers import WeatherProvider
from sunvane.notices import Notice, Notices
from sunvane.parameters import Parameters, existing_file, flattened, label_of_field, need_of
from sunvane.plugins.registry import Registry
from sunvane.preparation.in_use import NOT_USED, InUse, TableInUse, stated_default
from sunvane.preparation.pointing import FirstRows, first_rows, keys_that_read
from sunvane.preparation.preview import preview
from sunvane.preparation.starting import new_load_keys
from sunvane.project import document
from sunvane.project.key_paths import key_paths
from sunvane.project.labels import label_of
from sunvane.project.loading import FILE_NAME, read_project
from sunvane.project.origin import Origin
from sunvane.project.saving import line_end, seen_from
from sunvane.project.section import keys_kept_by
from sunvane.project.settings import Heading
from sunvane.project.tables import NOT_SEARCHED, PROVIDED, SELECTED_BY, SETTINGS
from sunvane.project.typical import Currencies, defaults_of, listed_for
from sunvane.project.validation import PERCENTAGE
from sunvane.results.as_run import project_as_run
from sunvane.search.curves import size_curves
from sunvane.search.landscape import landscape
from sunvane.search.margin import WANTED_FRACTION, Margin, margin_of
from sunvane.search.open_ranges import scale_of
from sunvane.shell import command_line, usual_shell
from sunvane.tables.units import units_of
from sunvane.variables import Choices, Range

__all__ = [
    "FILE_NAME",
    "NAMED_BY",
    "NOT_SEARCHED",
    "NOT_USED",
    "PERCENTAGE",
    "PROVIDED",
    "SELECTED_BY",
    "SETTINGS",
    "TYPICAL",
    "WANTED_FRACTION",
    "Choices",
    "Cost",
    "Currencies",
    "FirstRows",
    "Heading",
    "Implied",
    "InUse",
    "Margin",
    "Memory",
    "Model",
    "Notice",
    "Notices",
    "Origin",
    "Parameters",
    "Range",
    "Registry",
    "SeriesFile",
    "TableInUse",
    "WeatherProvider",
    "as_toml",
    "command_line",
    "defaults_of",
    "document",
    "existing_file",
    "file_digest",
    "first_rows",
    "flattened",
    "key_paths",
    "keys_kept_by",
    "keys_that_read",
    "label_of",
    "label_of_field",
    "landscape",
    "line_end",
    "listed_for",
    "margin_of",
    "need_of",
    "new_load_keys",
    "preview",
    "project_as_run",
    "read_project",
    "refuse_if_locked",
    "scale_of",
    "seen_from",
    "size_curves",
    "stated_default",
    "units_of",
    "usual_shell",
]
