"""Commands for files, settings and other programs."""

import re
from types import SimpleNamespace

import numpy as np

from tests.stata.interpreter.errors import StataError, Unsupported
from tests.stata.interpreter.machine import Program, command
from tests.stata.interpreter.text import quote_end, statements, unquoted, words


@command("file")
def file(machine, rest):
    action, handle, rest = (*rest.split(" ", 2), "")[:3]
    if action == "open":
        path = machine.path(machine.syntax("using/, write text", rest)["using"])
        if path.exists():
            raise StataError(602, f"file {path} already exists")
        machine.handles[handle] = path.open("wb")
    elif handle not in machine.handles:
        raise StataError(111, f"file handle {handle} not found")
    elif action == "close":
        machine.handles.pop(handle).close()
    elif action == "write":
        while rest := rest.lstrip():
            end = 2 if re.match(r"_n\b", rest) else quote_end(rest, 0)
            if end in (None, -1):
                raise StataError(198, "invalid syntax")
            newline = "\r\n" if machine.settings["os"] == "Windows" else "\n"
            machine.handles[handle].write((newline if rest[0] == "_" else unquoted(rest[:end])).encode())
            rest = rest[end:]
    else:
        raise Unsupported(f"file {action}")


@command("erase")
def erase(machine, rest):
    path = machine.path(unquoted(rest))
    if not path.is_file():
        raise StataError(601, f"file {path} not found")
    path.unlink()


@command("which")
def which(machine, rest):
    path = machine.find_file(f"{rest}.ado")
    if not path:
        raise StataError(111, f"command {rest} not found as either built-in or ado-file")
    for line in (str(path), *re.findall(r"^\*!.*", path.read_text(encoding="utf-8"), re.MULTILINE)):
        machine.say(line)


@command("do")
def do(machine, rest):
    source = machine.path(unquoted(rest), ".do").read_text(encoding="utf-8")
    machine.do_file = statements(source)
    machine.call(Program(machine.do_file, "", {}), "")


@command("log")
def log(machine, rest):
    if rest.startswith("close"):
        (path, start), machine.log = machine.log, None
        path.write_text("\n".join(machine.output[start:]), encoding="utf-8")
    else:
        machine.log = (
            machine.path(machine.syntax("using/, text name(string)", rest)["using"]),
            len(machine.output),
        )


@command("type")
def type_(machine, rest):
    for line in machine.path(unquoted(rest)).read_text(encoding="utf-8").splitlines():
        machine.say(line)


@command("copy")
def copy(machine, rest):
    source, target = words(machine.syntax("anything, replace", rest)["anything"])
    machine.path(target).write_bytes(machine.path(source).read_bytes())


@command("shell")
def shell(machine, rest):
    if (machine.settings["os"], machine.settings["mode"]) != ("Windows", "batch"):
        machine.shell(rest, machine.folder)


@command("python")
def python(machine, rest):
    if machine.settings["stata_version"] < 16:
        raise StataError(199, "command python is unrecognized")
    if not machine.has_python:
        raise StataError(7100, "failed to load the Python shared library")

    def run(line, *, shell):
        assert shell
        machine.shell(line, machine.folder)

    modules = {
        "sfi": SimpleNamespace(Macro=SimpleNamespace(getLocal=machine.local)),
        "subprocess": SimpleNamespace(run=run),
    }
    exec(rest.removeprefix(":").strip(), {"__builtins__": {"__import__": lambda name, *_: modules[name]}})


@command("set")
def set_(machine, rest):
    name, value = rest.split()
    if name == "seed":
        machine.random = np.random.default_rng(int(value))
    elif name == "rngstate":
        state, increment = (int(part, 16) for part in value.split("X")[1:])
        generator = machine.random.bit_generator
        generator.state = {**generator.state, "state": {"state": state, "inc": increment}}
    elif name == "obs" and not machine.data.columns:
        machine.data.n = int(value)
    elif name in ("dp", "level"):
        machine.settings[name] = value
    elif rest != "more off":
        raise Unsupported(f"set {rest}")
