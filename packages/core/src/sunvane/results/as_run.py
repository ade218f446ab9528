"""The project that an answer came from, where another may be offered in its place."""

from sunvane.checksums import file_digest
from sunvane.errors import InputError
from sunvane.project import document
from sunvane.project.project import Project
from sunvane.results.outcome import Outcome

_FRONT_PAGE = ("name", "client", "author", "logo_file")
"""They change no answer, so the offered project's count."""


def project_as_run(offered: Project, answer: Outcome) -> Project:
    """`offered` if it is the same but for where its files lie; else the answer's own, if that can still be opened."""
    if not (answer.provenance and (text := answer.provenance.project)) or text == offered.text:
        return offered
    checksums = answer.provenance.checksums
    text, other = (document.edited(one, dict.fromkeys(_FRONT_PAGE)) for one in (text, offered.text))

    def digests(own: str) -> dict[str, str | None]:
        files = {name: document.located(offered.path.parent, name) for name in document.file_names(document.parse(own))}
        return {name: file_digest(file) if file.is_file() else None for name, file in files.items()}

    nameless = [document.parse(document.with_files_renamed(one, lambda _: "")) for one in (text, other)]
    if nameless[0] == nameless[1] and set(digests(other).values()) <= {None, *checksums.values()}:
        return offered
    if all(checksums.get(name) == digest for name, digest in digests(text).items()):
        text = document.edited(text, {key: offered.data.get(key) for key in _FRONT_PAGE})
        return Project(text, offered.path, offered.registry, offered.origin, memory=offered.memory)
    cure = "Give the project that it was made from, or run this one again."
    raise InputError("the answer was made from other inputs", cure, file=offered.origin.label)
