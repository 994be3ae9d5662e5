"""Makes a site of pages that are written as plain Markdown.

The README's list of pages becomes the navigation, one example in several languages becomes tabs, and formulas
become MathML, which browsers typeset without fetching a script or a font.
"""

import re
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer

import finestrat

_LANGUAGES = {"stata": "Stata", "r": "R", "python": "Python", "sh": "Shell"}
_BLOCK = re.compile(r"^```(\w+)\n.*?^```$", re.MULTILINE | re.DOTALL)
_API = "<!-- The site lists the functions and results here. -->"


def _navigation(readme):
    """Each row of the table under "Documentation" is a section, and its links are the pages."""
    sections = []
    for caption, links in re.findall(r"^\| (.+?) \| (.*\]\(docs/.*) \|$", readme, re.MULTILINE):
        pages = re.findall(r"\[([^]]+)\]\((docs/[^)#]+)\.md\)", links)
        entries = "".join(f"{title[0].upper()}{title[1:]} <{page}>\n" for title, page in pages)
        sections.append(f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{entries}```\n")
    return "".join(sections)


def _with_tabs(text):
    runs = []
    for block in _BLOCK.finditer(text):
        if block[1] not in _LANGUAGES:
            continue
        last = runs[-1] if runs else None
        if last and not text[last[-1].end() : block.start()].strip() and block[1] not in [b[1] for b in last]:
            last.append(block)
        else:
            runs.append([block])
    for run in reversed([run for run in runs if len(run) > 1]):
        tabs = "".join(f"````{{tab-item}} {_LANGUAGES[b[1]]}\n:sync: {b[1]}\n{b[0]}\n````\n" for b in run)
        text = f"{text[: run[0].start()]}`````{{tab-set}}\n{tabs}`````{text[run[-1].end() :]}"
    return text


def _python_api():
    named = {name: getattr(finestrat, name) for name in sorted(finestrat.__all__) if name != "__version__"}
    lines = ["", "Functions", "---------"]
    lines += [f"\n.. autofunction:: finestrat.{n}" for n, each in named.items() if not isinstance(each, type)]
    lines += ["", "Classes", "-------"]
    for name in (name for name, each in named.items() if isinstance(each, type)):
        inherited = "\n   :inherited-members: str, BaseException, Warning"
        lines.append(f"\n.. autoclass:: finestrat.{name}()\n   :members:{inherited}")
    return "```{eval-rst}" + "\n".join(lines) + "\n```"


def _prepare(app, page, source):
    text = _with_tabs(source[0])
    # GitHub's fence for a formula on lines of its own.
    text = re.sub(r"^```math\n(.*?)^```$", r"$$\n\1$$", text, flags=re.MULTILINE | re.DOTALL)
    if _API in text:
        text = text.replace(_API, _python_api())
    source[0] = text + (_navigation(text.partition("## Documentation")[2]) if page == "README" else "")


def _inline_formula(writer, node):
    writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def _displayed_formula(writer, node):
    writer.body.append(f'<div class="formula">{convert(node.astext(), display="block")}</div>')
    raise nodes.SkipNode


def _add_front_page(app, error):
    if error is None:
        Path(app.outdir, "index.html").write_bytes(Path(app.outdir, "README.html").read_bytes())


def setup(app):
    app.connect("source-read", _prepare)
    app.connect("build-finished", _add_front_page)
    app.add_html_math_renderer("mathml", (_inline_formula, None), (_displayed_formula, None))
    app.add_lexer("output", TextLexer)
