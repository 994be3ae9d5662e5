"""Stata's expressions. A value is a number or text, or an array of either; NaN is the missing value."""

import operator
import re

import numpy as np

from tests.stata.interpreter.errors import StataError, Unsupported
from tests.stata.interpreter.text import formatted, quote_end, unquoted, words

_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|\.(?!\w)")
_WORD = re.compile(r"[^\W\d]\w*")
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_LEVELS = (("|",), ("&",), tuple(COMPARISONS), ("+", "-"), ("*", "/"))


def is_text(value):
    return isinstance(value, str) or np.asarray(value).dtype == object


def number(value):
    if is_text(value):
        raise StataError(109, "type mismatch")
    return np.asarray(value, dtype=float)


def truth(value):
    return number(value) != 0


def missing(value):
    return np.asarray(value, dtype=object) == "" if is_text(value) else np.isnan(value)


def _finite(function):
    def apply(*values):
        with np.errstate(all="ignore"):
            result = function(*map(number, values))
        return np.where(np.isfinite(result), result, np.nan)

    return apply


def _binary(sign, left, right):
    if sign in "|&":
        return number((np.logical_or if sign == "|" else np.logical_and)(truth(left), truth(right)))
    if is_text(left) and is_text(right) and (sign == "+" or sign in COMPARISONS):
        return left + right if sign == "+" else number(COMPARISONS[sign](left, right))
    if sign in COMPARISONS:
        return number(COMPARISONS[sign](*(np.nan_to_num(number(side), nan=np.inf) for side in (left, right))))
    return _finite(_ARITHMETIC[sign])(left, right)


def substr(text, start, length):
    """Counts bytes, from 1."""
    if start < 1:
        raise Unsupported("substr from the end")
    rest = text.encode()[int(start) - 1 :]
    return (rest if np.isnan(length) else rest[: max(int(length), 0)]).decode(errors="surrogateescape")


def _cond(test, yes, no):
    return np.where(
        truth(test), *(np.asarray(side, object if is_text(side) else float) for side in (yes, no))
    )


_FUNCTIONS = {
    **{name: _finite(getattr(np, name)) for name in ("abs", "floor", "ceil", "sqrt", "exp", "log", "mod")},
    "ln": _finite(np.log),
    "int": _finite(np.trunc),
    "round": _finite(lambda x, unit=1: np.floor(x / unit + 0.5) * unit),
    "min": lambda *values: np.fmin.reduce(np.broadcast_arrays(*map(number, values))),
    "max": lambda *values: np.fmax.reduce(np.broadcast_arrays(*map(number, values))),
    "reldif": _finite(lambda x, y: abs(x - y) / (abs(y) + 1)),
    "cond": _cond,
    "missing": lambda *values: number(np.logical_or.reduce(np.broadcast_arrays(*map(missing, values)))),
    "inlist": lambda x, *items: number(sum(_binary("==", x, item) for item in items) > 0),
    "inrange": lambda x, low, high: number((number(x) >= low) & (number(x) <= high)),
    "char": lambda code: chr(int(code)),
    "string": lambda x: np.vectorize(lambda one: formatted(one, "%9.0g"), otypes=[object])(number(x)),
    "strpos": lambda text, part: float(text.encode().find(part.encode()) + 1),
    "strtrim": lambda text: text.strip(" "),
    "substr": substr,
    "wordcount": lambda text: float(len(words(text))),
    "word": lambda text, n: [*words(text), *[""] * int(n)][int(n) - 1],
}


def evaluate(machine, text, coefficient=None):
    parser = Parser(machine, text, coefficient)
    value = parser.expression()
    if parser.rest():
        raise StataError(198, f"invalid '{parser.rest()}'")
    return value


def first(value):
    """Where one value is wanted, Stata takes the first observation's."""
    values = np.asarray(value, dtype=object if is_text(value) else float).ravel()
    if values.size != 1:
        raise Unsupported("a variable where one value is wanted")
    return values[0] if is_text(value) else float(values[0])


class Parser:
    def __init__(self, machine, text, coefficient=None):
        self.machine, self.text, self.position = machine, text, 0
        self.coefficient = coefficient or machine.coefficient

    def rest(self):
        self.position += len(self.text[self.position :]) - len(self.text[self.position :].lstrip())
        return self.text[self.position :]

    def take(self, *signs):
        found = next((sign for sign in signs if self.rest().startswith(sign)), None)
        self.position += len(found or "")
        return found

    def need(self, sign):
        if not self.take(sign):
            raise StataError(198, f"invalid syntax: {self.text}")

    def until(self, sign):
        inside, found, _ = self.rest().partition(sign)
        self.position += len(inside)
        self.need(found or sign)
        return inside.strip()

    def expression(self, level=0):
        if level == len(_LEVELS):
            return self.unary()
        value = self.expression(level + 1)
        while sign := self.take(*_LEVELS[level]):
            value = _binary(sign, value, self.expression(level + 1))
        return value

    def unary(self):
        if self.take("-"):
            return -number(self.unary())
        value = self.primary()
        while self.take("^"):
            value = _binary("^", value, -number(self.primary()) if self.take("-") else self.primary())
        return value

    def primary(self):
        rest = self.rest()
        if self.take("!"):
            return number(~truth(self.primary()))
        if self.take("("):
            value = self.expression()
            self.need(")")
            return value
        if end := quote_end(rest, 0):
            if end == -1:
                raise StataError(132, "too few quotes")
            self.position += end
            return unquoted(rest[:end])
        found = _NUMBER.match(rest) or _WORD.match(rest)
        if not found:
            raise StataError(198, f"invalid syntax: {self.text}")
        self.position += found.end()
        if found.re is _NUMBER:
            return np.nan if found[0] == "." else float(found[0])
        opener = rest[found.end() : found.end() + 1]
        if opener in ("(", "["):
            self.position += 1
            return self.call(found[0]) if opener == "(" else self.subscript(found[0])
        return self.named(found[0])

    def named(self, name):
        machine = self.machine
        system = {"_N": machine.data.n, "_n": np.arange(1, machine.data.n + 1), "_rc": machine.rc}
        if name in system:
            return number(system[name])
        if name in machine.scalars and not any(known.startswith(name) for known in machine.data.columns):
            return machine.scalars[name]
        return machine.data[name]

    def arguments(self, closer):
        values = []
        while not self.take(closer):
            if values:
                self.need(",")
            values.append(self.expression())
        return values

    def subscript(self, name):
        if name in ("_b", "_se"):
            return self.coefficient(name, self.until("]"))
        indices = [int(first(index)) - 1 for index in self.arguments("]")]
        values = self.machine.matrix(name).values if len(indices) == 2 else self.machine.data[name]
        return values[tuple(indices)]

    def call(self, name):
        machine = self.machine
        if name in ("e", "r", "c"):
            return machine.stored(name, self.until(")"))
        if name == "scalar":
            return machine.scalars[self.until(")")]
        if name in ("rowsof", "colsof"):
            return float(machine.matrix(self.until(")")).values.shape[name == "colsof"])
        if name == "mreldif":
            x, y = (machine.matrix(self.until(sign)).values for sign in ",)")
            if x.shape != y.shape:
                raise StataError(503, "conformability error")
            return float(_FUNCTIONS["reldif"](x, y).max())
        values = self.arguments(")")
        if name == "replay" and not values:
            return float(machine.frame.locals.get("0", "").strip()[:1] in ("", ","))
        if name in ("runiform", "rnormal") and not values:
            return (machine.random.random if name == "runiform" else machine.random.normal)(
                size=machine.draws
            )
        if name == "ustrregexm":
            machine.match = re.search(values[1], values[0])
            return float(bool(machine.match))
        if name == "ustrregexs":
            return machine.match[int(values[0])]
        if name not in _FUNCTIONS:
            raise Unsupported(f"the function {name}()")
        return _FUNCTIONS[name](*values)
