"""The choices of the options of `table`."""

STYLES = ("markdown", "latex", "csv", "html", "text")
LAYOUTS = ("auto", "columns", "rows")
P_VALUES = ("plain", "holm", "stepdown", "q")
STYLE_OF_ENDING = {
    ".tex": "latex",
    ".docx": "word",
    ".xlsx": "excel",
    ".html": "html",
    ".md": "markdown",
    ".csv": "csv",
}
