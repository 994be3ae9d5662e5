"""Sphinx's settings. `make docs` builds the README and docs/ into build/site."""

import sys
from pathlib import Path

from finestrat import __version__

sys.path.insert(0, str(Path(__file__).parent))

project = "finestrat"
html_title = f"finestrat {__version__}"
root_doc = "README"
include_patterns = ["README.md", "docs/**"]
# Sphinx walks every folder that is not excluded, and wine's holds a link to the whole disk.
exclude_patterns = [".*", "build"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_design", "plain_pages"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_digits = False
myst_dmath_allow_space = False
myst_heading_anchors = 4
smartquotes = False
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"

html_theme = "furo"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = html_show_copyright = html_use_index = html_domain_indices = False
