"""A Stata session: its state, its programs and its control flow."""

import itertools
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tests.stata.interpreter import grammar, mata
from tests.stata.interpreter.dataset import Dataset
from tests.stata.interpreter.errors import Exit, StataError, Unsupported
from tests.stata.interpreter.expressions import evaluate, first, is_text, truth
from tests.stata.interpreter.mata_library import Matrix
from tests.stata.interpreter.text import NAME, expand, formatted, statements, words

COMMANDS = {}


def command(*names):
    """Register a function of the session and the rest of the line as a command."""

    def register(function):
        COMMANDS.update(dict.fromkeys(names, function))
        return function

    return register


class Program(NamedTuple):
    body: list
    results: str
    functions: dict
    """The Mata functions of its ado-file, which no other file can call."""


@dataclass
class Frame:
    """A running program or do-file."""

    program: Program
    locals: dict = field(default_factory=dict)
    returned: dict = field(default_factory=dict)
    names: list = field(default_factory=list)
    files: list = field(default_factory=list)
    preserved: Dataset | None = None
    held: dict | None = None


class Machine:
    def __init__(self, folder, adopath, temporary, shell):
        """`shell` runs a command line in a folder."""
        self.folder, self.adopath, self.temporary, self.shell = Path(folder), adopath, Path(temporary), shell
        self.settings = {"os": "Unix", "mode": "", "stata_version": 14.2, "dp": "period", "level": "95"}
        self.environment = {}
        self.data = Dataset()
        self.globals, self.scalars, self.matrices, self.handles, self.programs = {}, {}, {}, {}, {}
        self.r, self.e, self.hidden, self.estimates = {}, {}, set(), {}
        self.random, self.draws = np.random.default_rng(123456789), None
        self.frames = [Frame(Program([], "", {}))]
        self.rc, self.output, self.shown, self.mata_style = 0, [], "all", "result"
        self.serial, self.match = itertools.count(), None
        self.has_python, self.do_file, self.log = True, None, None

    @property
    def frame(self):
        return self.frames[-1]

    def run(self, source):
        """Run commands as if typed, and give what they print."""
        start = len(self.output)
        try:
            self.block(statements(source))
        except StataError as error:
            self.say(error.message, error=True)
            error.output = "\n".join(self.output[start:])
            error.add_note(error.output)
            raise
        return "\n".join(self.output[start:])

    def say(self, line, error=False):
        if self.shown == "all" or (error and self.shown == "errors"):
            self.output.append(line)

    def path(self, name, ending=""):
        path = self.folder / name
        return path if path.suffix else path.with_name(path.name + ending)

    def find_file(self, name):
        places = [Path(folder, letter, name) for folder in self.adopath for letter in ("", name[0])]
        return next((place for place in places if place.is_file()), None)

    def syntax(self, description, typed):
        return grammar.parse(self, description, typed)

    def one(self, text):
        return first(evaluate(self, text))

    def column(self, text):
        self.draws = self.data.n
        try:
            value = evaluate(self, text)
        finally:
            self.draws = None
        return np.broadcast_to(np.asarray(value, object if is_text(value) else float), self.data.n).copy()

    def rows(self, given):
        """The observations that if and in select."""
        chosen = truth(self.column(given["if"][2:])) if given.get("if") else np.ones(self.data.n, bool)
        if given.get("in"):
            ends = given["in"][2:].strip().replace("l", str(self.data.n)).split("/")
            if not 1 <= int(ends[0]) <= int(ends[-1]) <= self.data.n:
                raise StataError(198, "Obs. nos. out of range")
            chosen[: int(ends[0]) - 1] = chosen[int(ends[-1]) :] = False
        return chosen

    def stored(self, place, name):
        if place == "c":
            return self._system_value(name)
        if (place, name) == ("e", "sample"):
            return self.data.samples.get(self.e.get("_sample"), np.zeros(self.data.n))
        value = getattr(self, place).get(name, np.nan)
        if isinstance(value, Matrix):
            raise StataError(109, "type mismatch")
        return value

    def _system_value(self, name):
        state = self.random.bit_generator.state["state"]
        known = {
            **self.settings,
            "level": float(self.settings["level"]),
            "pwd": str(self.folder),
            "changed": float(self.data.changed),
            "k": float(len(self.data.columns)),
            "flavor": "IC",
            "born_date": "1 Jan 2026",
            "osdtl": "",
            "machine_type": "interpreter",
            "current_date": " 1 Jan 2026",
            "current_time": "12:00:00",
            "rngstate": f"X{state['state']:x}X{state['inc']:x}",
        }
        if name not in known:
            raise Unsupported(f"c({name})")
        return known[name]

    def matrix(self, name):
        place = re.fullmatch(r"([er])\((\w+)\)", name)
        found = getattr(self, place[1]).get(place[2]) if place else self.matrices.get(name)
        if not isinstance(found, Matrix):
            raise StataError(111, f"matrix {name} not found")
        return found

    def position(self, term):
        """Where a coefficient is in e(b). Without an equation, it is the first equation's."""
        stripe = self.matrix("e(b)").columns
        equation, _, name = term.rpartition(":")
        if (equation or stripe[0][0], name) not in stripe:
            raise StataError(111, f"[{term}] not found")
        return stripe.index((equation or stripe[0][0], name))

    def coefficient(self, kind, term):
        at = self.position(term)
        return self.e["b"].values[0, at] if kind == "_b" else np.sqrt(self.e["V"].values[at, at])

    def set_local(self, name, text):
        if not re.fullmatch(r"\w{1,31}", name):
            raise StataError(198, f"_{name} invalid name")
        self.frame.locals[name] = text

    def local(self, inside):
        if inside.startswith("="):
            return self.as_text(self.one(inside[1:]))
        if place := re.fullmatch(r"([erc])\((\w+)\)", inside):
            absent = place[1] != "c" and place[2] not in getattr(self, place[1])
            if place[1] != "c" and isinstance(getattr(self, place[1]).get(place[2]), Matrix):
                return "matrix"
            return "" if absent else self.as_text(self.stored(place[1], place[2]))
        if not re.fullmatch(r"\w*", inside):
            raise Unsupported(f"the macro `{inside}'")
        return self.frame.locals.get(inside, "")

    def as_text(self, value):
        if isinstance(value, str):
            return value
        if self.settings["dp"] == "comma" and value % 1 > 0:
            raise Unsupported("a fraction in a macro under set dp comma")
        return formatted(value, "%18.0g")

    def format(self, value, style="%10.0g"):
        return formatted(value, style, "," if self.settings["dp"] == "comma" else ".")

    def expand(self, text):
        return expand(text, self.local, lambda name: self.globals.get(name, ""))

    def block(self, body):
        taken = None
        for line, inner in body:
            word = line.split()[0]
            if self.log and body is self.do_file:
                self.say(f". {line}")
            if word == "else":
                if taken is None:
                    raise StataError(198, "else without if")
                if taken:
                    continue
                line = line[4:].strip() or "if 1"
            if line.startswith("if "):
                if inner is None:
                    raise Unsupported("if without braces")
                if taken := bool(truth(self.one(self.expand(line[3:])))):
                    self.block(inner)
                continue
            taken = None
            if word == "while":
                while truth(self.one(self.expand(line[6:]))):
                    self.block(inner)
            else:
                self.execute(self.expand(line), inner)

    def execute(self, line, body=None):
        found = re.fullmatch(r"\s*(\w*)(.*)", line, re.DOTALL)
        name, rest = found[1], found[2].strip()
        if name in ("quietly", "noisily", "capture", "nobreak"):
            self._prefixed(name, rest, body)
        elif name == "program" and body is not None:
            self._define(rest, body, {})
        elif name == "program" and rest.startswith("drop "):
            if not self.programs.pop(rest[5:], None):
                raise StataError(111, f"program {rest[5:]} not found")
        elif name in ("foreach", "forvalues"):
            self._loop(name, rest, body)
        elif body is not None:
            if line:
                raise Unsupported(f"a block after {line}")
            self.block(body)
        elif name == "mata" and rest.startswith(":"):
            mata.run_line(self, rest[1:], self.frame.program.functions)
        elif name in COMMANDS:
            COMMANDS[name](self, rest)
        elif line.strip():
            self.call(self._program(name), rest)

    def _prefixed(self, prefix, rest, body):
        shown = self.shown
        if prefix == "capture":
            self.shown = shown if rest.startswith("noisily") else "nothing"
        elif prefix == "quietly" and shown == "all":
            self.shown = "errors"
        try:
            self.execute(rest, body)
            self.rc = 0 if prefix == "capture" else self.rc
        except StataError as error:
            if prefix != "capture":
                raise
            self.say(error.message, error=True)
            self.rc = error.code
        finally:
            self.shown = shown

    def _loop(self, kind, header, body):
        if kind == "forvalues" and (found := re.fullmatch(r"(\w+) = (\d+)/(\d+)", header)):
            items = map(str, range(int(found[2]), int(found[3]) + 1))
        elif kind == "foreach" and (found := re.fullmatch(r"(\w+) (in|of local) (.*)", header)):
            items = words(found[3] if found[2] == "in" else self.local(found[3]))
        else:
            raise Unsupported(f"{kind} {header}")
        for item in items:
            self.set_local(found[1], item)
            self.block(body)
        self.set_local(found[1], "")

    def _define(self, header, body, functions):
        found = re.fullmatch(rf"(?:define )?({NAME})(?:, ([er])class)?", header)
        if not found:
            raise Unsupported(f"program {header}")
        self.programs[found[1]] = Program(body, found[2] or "", functions)

    def _program(self, name):
        if name not in self.programs:
            path = self.find_file(f"{name}.ado")
            if not path:
                raise Unsupported(f"the command {name}")
            functions = {}
            for line, body in statements(path.read_text(encoding="utf-8")):
                if line.startswith("program "):
                    self._define(line[8:], body, functions)
                elif line == "mata:":
                    functions |= mata.compile_functions(self.expand(body))
                elif line != "version 14":
                    raise Unsupported(f"{line}, outside a program in {path.name}")
        if name not in self.programs:
            raise StataError(199, f"command {name} not defined by {name}.ado")
        return self.programs[name]

    def call(self, program, typed):
        frame = Frame(program, {"0": typed} | {str(n): word for n, word in enumerate(words(typed), 1)})
        self.frames.append(frame)
        try:
            self.block(program.body)
        except Exit:
            pass
        finally:
            self.frames.pop()
            self._clean_up(frame)
            if program.results == "r":
                self.r = frame.returned

    def _clean_up(self, frame):
        self.data = frame.preserved or self.data
        self.e = self.e if frame.held is None else frame.held
        for name in frame.names:
            if name in self.data.columns:
                self.data.drop(name)
            self.scalars.pop(name, None)
            self.matrices.pop(name, None)
            if name in self.handles:
                self.handles.pop(name).close()
        for path in frame.files:
            path.unlink(missing_ok=True)
