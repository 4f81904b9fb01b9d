"""Sphinx's settings. scripts/manual.sh builds the site."""

import logging
from pathlib import Path

from sphinx.application import Sphinx

import manual

project = html_title = "fslm"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx-mathjax-offline"]
html_theme = "furo"
html_show_copyright = html_copy_source = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_class_signature = "separated"
autodoc_default_options = {"exclude-members": "__init__, __new__"}
smartquotes = False
logging.getLogger("fslm").setLevel(logging.WARNING)


def complete(app: Sphinx, name: str, source: list[str]) -> None:
    source[0] = manual.completed(name, source[0], Path(app.outdir).parent / "work")


def setup(app: Sphinx) -> None:
    app.connect("source-read", complete)
