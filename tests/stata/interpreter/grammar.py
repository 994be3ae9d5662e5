"""The `syntax` command, after [P] syntax. The interpreter's own commands parse their input with it too."""

import re

from tests.stata.interpreter.errors import StataError, Unsupported
from tests.stata.interpreter.text import NAME, outside, split_at, unquoted, words

_MOST_OPTIONS = 70
_LEADING = re.compile(r"(\[?)(anything|varlist|varname|newvarname|name)(?:\((.*)\))?\]?")
_OPTION_KINDS = (None, "string", "string asis", "passthru", "varname", "varlist", "varlist fv", "cilevel")
_WEIGHTS = ("aweight", "pweight", "fweight", "iweight")


def parse(machine, description, typed):
    """The locals that `syntax description` sets for this command line."""
    before, required, optional = _sections(description)
    main, options = split_at(typed, ",")
    if options and split_at(options, ",")[1] is not None:
        raise Unsupported("a second comma")
    return {**_main(machine, before, main), **_options(machine, required, optional, options or "")}


def _sections(description):
    if "[," in description:
        before, _, optional = description.partition("[,")
        return before, [], words(optional.rstrip().removesuffix("]"), bind=True)
    before, options = split_at(description, ",")
    required, _, optional = (options or "").partition("[")
    return before, words(required, bind=True), words(optional.removesuffix("]"), bind=True)


def _clauses(main):
    """The leading words, and the text of each of if, in, using and the weights."""
    starts = {}
    for position in outside(main):
        after_space = position == 0 or main[position - 1] in " )]"
        keyword = re.match(r"(if|in|using)(?=[ (\"`]|$)", main[position:]) if after_space else None
        weight = re.match(r"\[\s*([apfi]w|w)[a-z]*\s*=", main[position:])
        if keyword or weight:
            starts[position] = keyword[1] if keyword else "weight"
    edges = [*starts, len(main)]
    clauses = {
        kind: main[start:end].strip() for (start, kind), end in zip(starts.items(), edges[1:], strict=True)
    }
    return main[: edges[0]].strip(), clauses


def _main(machine, description, main):
    leading, clauses = _clauses(main)
    found = {}
    for element in words(description, bind=True):
        keyword = element.strip("[]/")
        if kind := _LEADING.fullmatch(element):
            found |= _leading(machine, kind[2], bool(kind[1]), words(kind[3] or ""), leading)
            leading = ""
        elif keyword in ("if", "in", "using"):
            if keyword not in clauses and not element.startswith("["):
                raise StataError(100, f"{keyword} required")
            text = clauses.pop(keyword, "")
            found[keyword] = unquoted(text[len(keyword) :].strip()) if "/" in element else text
        elif set(keyword.split()) <= set(_WEIGHTS):
            kind, _, expression = clauses.pop("weight", "[]")[1:-1].partition("=")
            allowed = [name for name in keyword.split() if name.startswith(kind.strip()) or kind[:1] == "w"]
            if not allowed:
                raise StataError(101, f"{kind.strip()} not allowed")
            found |= {"weight": kind and allowed[0], "exp": kind and f"= {expression.strip()}"}
        else:
            raise Unsupported(f"syntax {element}")
    if leading or clauses:
        extra = "varlist" if leading else next(iter(clauses))
        raise StataError(101, f"{'weights' if extra == 'weight' else extra} not allowed")
    return found


def _leading(machine, kind, optional, specifiers, text):
    settings = {key: unquoted(value) for key, _, value in (word.partition("=") for word in specifiers)}
    known = {"anything": {"name", "id", "equalok"}, "name": {"name", "id"}}.get(kind, {"fv", "default"})
    if set(settings) - known:
        raise Unsupported(f"syntax {kind}({specifiers})")
    if not text and not optional:
        raise StataError(100, f"{settings.get('id', 'varlist')} required")
    if kind == "anything":
        if "equalok" not in settings and split_at(text, "=")[1] is not None:
            raise StataError(101, "=exp not allowed")
        return {settings.get("name", "anything"): text}
    if kind == "newvarname":
        *storage, name = text.split()
        if name in machine.data.columns:
            raise StataError(110, f"variable {name} already defined")
        return {"varlist": name, "typlist": "".join(storage) or "float"}
    if kind == "name":
        if not re.fullmatch(NAME, text):
            raise StataError(103 if " " in text else 198, f"{text} invalid name")
        return {settings.get("name", "namelist"): text}
    if not text and settings.get("default") != "none":
        text = "*"
    return {"varlist": _varlist(machine, kind, "fv" in settings, text)}


def _varlist(machine, kind, factors, text):
    names = machine.data.varlist(text, factors)
    if kind == "varname" and len(names) > 1:
        raise StataError(103, "too many variables specified")
    return " ".join(names)


class _Option:
    def __init__(self, descriptor, required):
        found = re.fullmatch(r"(no)?([A-Z][A-Z\d]*)?([a-z\d]*)(?:\((.+)\))?", descriptor)
        if not found or (found[1] and found[4]):
            raise StataError(197, f"invalid syntax: {descriptor}")
        self.required, self.kind = required, found[4]
        self.local = ((found[2] or "") + found[3]).lower()
        self.name = (found[1] or "") + self.local
        self.least = len(found[1] or "") + len(found[2] or found[3])
        if self.kind not in _OPTION_KINDS:
            if required and re.fullmatch(r"(integer|real) \S+", self.kind):
                raise StataError(197, "invalid syntax")
            raise Unsupported(f"the option descriptor {descriptor}")

    def answers_to(self, typed, has_argument):
        return len(typed) >= self.least and self.name.startswith(typed) and has_argument == bool(self.kind)

    def value(self, machine, argument):
        if self.kind is None:
            return self.name
        if self.kind == "cilevel":
            if argument and not (re.fullmatch(r"\d\d(\.\d\d?)?", argument) and float(argument) >= 10):
                raise StataError(198, "level() must be between 10 and 99.99 inclusive")
            return argument or machine.settings["level"]
        if self.kind == "passthru":
            return argument and f"{self.name}({argument})"
        if self.kind.startswith("var"):
            return _varlist(machine, self.kind, self.kind.endswith("fv"), argument)
        return argument if self.kind == "string asis" else unquoted(argument)


def _options(machine, required, optional, text):
    declared = [
        _Option(descriptor, descriptor in required)
        for descriptor in (*required, *optional)
        if descriptor != "*"
    ]
    if len(declared) > _MOST_OPTIONS:
        raise StataError(1003, "too many options")
    found = {option.local: option.value(machine, "") if option.kind else "" for option in declared}
    left, others = list(declared), []
    for word in words(text, bind=True):
        typed, parenthesis, argument = word.partition("(")
        matches = [option for option in left if option.answers_to(typed, bool(parenthesis))]
        if len(matches) > 1:
            raise Unsupported(f"{typed} abbreviates two options")
        if not matches and "*" in optional:
            others.append(word)
            continue
        if not matches:
            raise StataError(198, f"option {typed}{'()' if parenthesis else ''} not allowed")
        found[matches[0].local] = matches[0].value(machine, argument.removesuffix(")").strip())
        left.remove(matches[0])
    for option in declared:
        if option.required and not found[option.local]:
            raise StataError(198, f"option {option.name}() required")
    return found | ({"options": " ".join(others)} if "*" in optional else {})
