"""The Mata functions that the runtime calls, each with the conditions that [M-5] states."""

import fnmatch
import re
from typing import NamedTuple

import numpy as np

from tests.stata.interpreter.dataset import NUMERIC_TYPES
from tests.stata.interpreter.errors import StataError, Unsupported
from tests.stata.interpreter.expressions import substr
from tests.stata.interpreter.text import NAME

_MISSING = 2.0**1023
_FACTOR = rf"(\d+|c)\.{NAME}"


class Matrix(NamedTuple):
    values: np.ndarray
    rows: list
    columns: list

    @classmethod
    def of(cls, values):
        stripes = (
            [("", f"{mark}{at + 1}") for at in range(size)]
            for mark, size in zip("rc", values.shape, strict=True)
        )
        return cls(values, *stripes)


def as_value(value):
    if value is None or isinstance(value, np.ndarray):
        return value
    return np.array([[value]], dtype=object if isinstance(value, str) else float)


def scalar(value):
    if value is None or value.shape != (1, 1):
        raise StataError(3200, "conformability error")
    return value[0, 0]


def real(value):
    if isinstance(scalar(value), str):
        raise StataError(3253, "nonreal found where real required")
    return float(scalar(value))


def string(value):
    if not isinstance(scalar(value), str):
        raise StataError(3254, "nonstring found where string required")
    return scalar(value)


def _texts(items, shape):
    return np.array(list(items), dtype=object).reshape(shape)


FUNCTIONS = {
    "J": lambda m, rows, cols, x: np.full((int(real(rows)), int(real(cols))), scalar(x), dtype=x.dtype),
    "any": lambda m, x: (x != 0).any(),
    "bufio": lambda m: np.zeros((2, 1)),
    "cat": lambda m, path: _texts(m.path(string(path)).read_text("utf-8").splitlines(), (-1, 1)),
    "char": lambda m, code: chr(int(real(code))),
    "cols": lambda m, x: x.shape[1],
    "colshape": lambda m, x, count: x.reshape(-1, int(real(count))),
    "displayflush": lambda m: None,
    "fclose": lambda m, fh: m.handles.pop(real(fh)).close(),
    "fileexists": lambda m, path: m.path(string(path)).is_file(),
    "findfile": lambda m, name: str(m.find_file(string(name)) or ""),
    "ftell": lambda m, fh: m.handles[real(fh)].tell(),
    "rows": lambda m, x: x.shape[0],
    "st_nobs": lambda m: m.data.n,
    "st_nvar": lambda m: len(m.data.columns),
    "st_rclear": lambda m: m.r.clear(),
    "st_varname": lambda m, j: _variable(m, j),
    "st_dropvar": lambda m, j: m.data.drop(_variable(m, j)),
    "st_varlabel": lambda m, j, label: m.data.update(_variable(m, j), label=string(label)[:80]),
    "strlen": lambda m, text: len(string(text).encode()),
    "strofreal": lambda m, x, style=None: m.format(real(x), "%9.0g" if style is None else string(style)),
    "subinstr": lambda m, text, old, new: string(text).replace(string(old), string(new)),
    "substr": lambda m, text, start, length: substr(string(text), real(start), real(length)),
    "tokens": lambda m, text: _texts(string(text).split(), (1, -1)),
}


def function(implementation):
    FUNCTIONS[implementation.__name__] = implementation
    return implementation


@function
def strmatch(machine, text, patterns):
    matches = [fnmatch.fnmatchcase(string(text), pattern.replace("[", "[[]")) for pattern in patterns.flat]
    return np.array(matches, dtype=float).reshape(patterns.shape)


@function
def displayas(machine, level):
    if string(level) not in ("text", "result", "error"):
        raise StataError(3300, "argument out of range")
    machine.mata_style = string(level)


@function
def display(machine, lines, asis):
    if lines.shape[1] != 1 or not real(asis) or any("\n" in line for line in lines.flat):
        raise Unsupported("display() of anything but a column of plain lines")
    for line in lines.flat:
        machine.say(line, machine.mata_style == "error")


@function
def fopen(machine, name, mode):
    path = machine.path(string(name))
    if string(mode) == "r" and not path.is_file():
        raise StataError(601, f"file {path} not found")
    handle = float(next(machine.serial))
    machine.handles[handle] = path.open({"r": "rb", "a": "ab"}[string(mode)])
    return handle


@function
def fput(machine, fh, line):
    newline = "\r\n" if machine.settings["os"] == "Windows" else "\n"
    machine.handles[real(fh)].write((string(line) + newline).encode())


@function
def fseek(machine, fh, offset, whence):
    machine.handles[real(fh)].seek(int(real(offset)), int(real(whence)) + 1)


@function
def fread(machine, fh, length):
    if real(length) < 1:
        raise Unsupported("fread() of no bytes")
    content = machine.handles[real(fh)].read(int(real(length)))
    return content.decode(errors="surrogateescape") if content else _texts([], (0, 0))


@function
def fbufget(machine, control, fh, style, *sizes):
    shape = tuple(int(real(size)) for size in sizes) or (1, 1)
    if string(style) != "%8z" or len(shape) != 2 or 0 in shape:
        raise Unsupported("this form of fbufget()")
    content = machine.handles[real(fh)].read(8 * shape[0] * shape[1])
    if len(content) < 8 * shape[0] * shape[1]:
        raise StataError(612, "unexpected end of file")
    values = np.frombuffer(content).reshape(shape)
    if not np.isfinite(values).all():
        raise Unsupported("NaN or infinity, which Stata does not have")
    return np.where(values < _MISSING, values, np.nan)


@function
def st_local(machine, name, text=None):
    return machine.local(string(name)) if text is None else machine.set_local(string(name), string(text))


def _place(machine, name, otherwise):
    """The dictionary and the key that a name such as e(N) stands for."""
    found = re.fullmatch(rf"([er])\(({NAME})\)|{NAME}", string(name))
    if not found:
        raise StataError(3300, f"{string(name)} is no valid name")
    return (getattr(machine, found[1]), found[2]) if found[1] else (otherwise, found[0])


def _set(machine, name, otherwise, value):
    if string(name) in ("e(b)", "e(V)", "e(Cns)", "e(sample)"):
        raise StataError(3300, "only ereturn post sets this")
    place, key = _place(machine, name, otherwise)
    place[key] = value
    if isinstance(value, str) and not value:
        del place[key]


@function
def st_global(machine, name, text=None, category=None):
    if text is not None:
        machine.hidden |= {string(name)} if category is not None and string(category) == "hidden" else set()
        return _set(machine, name, machine.globals, string(text))
    if string(name).startswith("c("):
        value = machine.stored("c", string(name)[2:-1])
    else:
        place, key = _place(machine, name, machine.globals)
        value = place.get(key)
    return value if isinstance(value, str) else ""


@function
def st_numscalar(machine, name, value):
    _set(machine, name, machine.scalars, real(value))


@function
def st_matrix(machine, name, values):
    if values.dtype == object or not 0 < min(values.shape) <= max(values.shape) <= 800:
        raise Unsupported(f"a matrix of {values.shape}")
    _set(machine, name, machine.matrices, Matrix.of(values.copy()))


def _set_stripe(machine, name, stripe, field):
    matrix = machine.matrix(string(name))
    if stripe.shape != (len(getattr(matrix, field)), 2):
        raise StataError(3200, "conformability error")
    for equation, label in stripe:
        if not re.fullmatch(r"\w{0,32}", equation) or not re.fullmatch(
            rf"\w{{1,32}}|{_FACTOR}(#{_FACTOR})*", label
        ):
            raise StataError(3300, f"{equation}:{label} cannot name a row or column")
    _set(machine, name, machine.matrices, matrix._replace(**{field: list(map(tuple, stripe))}))


FUNCTIONS["st_matrixrowstripe"] = lambda machine, name, stripe: _set_stripe(machine, name, stripe, "rows")
FUNCTIONS["st_matrixcolstripe"] = lambda machine, name, stripe: _set_stripe(machine, name, stripe, "columns")


def _variable(machine, which):
    if which.dtype == object:
        return machine.data.find(string(which))
    if not 1 <= real(which) <= len(machine.data.columns):
        raise StataError(3300, "argument out of range")
    return list(machine.data.columns)[int(real(which)) - 1]


@function
def st_addvar(machine, storage, name):
    if string(storage) not in NUMERIC_TYPES:
        raise Unsupported(f"a new {string(storage)} variable")
    machine.data.add(string(name), np.full(machine.data.n, np.nan), string(storage))
    return len(machine.data.columns)


@function
def st_store(machine, rows, which, values):
    if not np.isnan(real(rows)) or values.shape != (machine.data.n, 1):
        raise StataError(3200, "conformability error")
    machine.data.fill(_variable(machine, which), values[:, 0])
    # [M-5] promises to spare temporary variables only for st_addvar(), so assume the worst here.
    machine.data.changed = True


@function
def st_updata(machine, value=None):
    if value is None:
        return machine.data.changed
    machine.data.changed = real(value) != 0
    return None


@function
def st_varvaluelabel(machine, which, label=None):
    name = _variable(machine, which)
    if label is None:
        return machine.data.columns[name].label_set
    return machine.data.update(name, label_set=string(label))


@function
def st_vldrop(machine, name):
    machine.data.labels.pop(string(name), None)


@function
def st_vlmodify(machine, name, values, texts):
    if values.shape != texts.shape or values.shape[1] != 1 or not re.fullmatch(NAME, string(name)):
        raise StataError(3200, "conformability error")
    labels = dict(zip(map(int, values.flat), texts.flat, strict=True))
    machine.data.labels[string(name)] = machine.data.labels.get(string(name), {}) | labels
