"""Sphinx's settings for the manual: `make docs`."""

import seavet

project = "seavet"
release = seavet.__version__
project_copyright = "the seavet contributors"

extensions = ["myst_parser", "sphinx.ext.autodoc"]
myst_heading_anchors = 4
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"

html_theme = "furo"
html_title = "seavet"
html_logo = "../assets/web/logo.svg"
