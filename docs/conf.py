"""The manual as a site: `nox -s site`."""

from pygments.lexers import TextLexer

project = html_title = "Sunvane"
root_doc = "contents"
extensions = ["myst_parser"]
exclude_patterns = ["_site", "generate"]
myst_heading_anchors = 3
html_theme = "furo"
html_show_copyright = False


def setup(app):
    for language in ("output", "csv"):
        app.add_lexer(language, TextLexer)
