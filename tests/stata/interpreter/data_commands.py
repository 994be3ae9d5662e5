"""Commands that read and change the data."""

import re

import numpy as np

from finestrat_bridge.formats import dta
from tests.stata.interpreter.dataset import NUMERIC_TYPES, Dataset, stored_as
from tests.stata.interpreter.errors import StataError, Unsupported
from tests.stata.interpreter.expressions import missing, number, truth
from tests.stata.interpreter.machine import command
from tests.stata.interpreter.text import unquoted, words


def _path(machine, typed):
    if len(words(typed)) != 1:
        raise StataError(198, f"invalid file name {typed}")
    return machine.path(unquoted(typed), ".dta")


def _read(path):
    if not path.is_file():
        raise StataError(601, f"file {path} not found")
    return Dataset(dta.decode(path.read_bytes()))


@command("use")
def use(machine, rest):
    given = machine.syntax("anything [, clear]", rest)
    if machine.data.changed and not given["clear"]:
        raise StataError(4, "no; data in memory would be lost")
    machine.data = _read(_path(machine, given["anything"]))


@command("save")
def save(machine, rest):
    given = machine.syntax("anything [, replace]", rest)
    path = _path(machine, given["anything"])
    if path.exists() and not given["replace"]:
        raise StataError(602, f"file {path} already exists")
    if not machine.data.columns:
        raise StataError(111, "no variables defined")
    path.write_bytes(machine.data.encode())
    machine.data.changed = False
    machine.say(f"file {path.name} saved")


@command("clear")
def clear(machine, rest):
    machine.syntax("", rest)
    machine.data = Dataset()


@command("preserve")
def preserve(machine, rest):
    machine.syntax("", rest)
    if machine.frame.preserved:
        raise StataError(621, "already preserved")
    machine.frame.preserved = machine.data.copy()


@command("restore")
def restore(machine, rest):
    machine.syntax("", rest)
    if not machine.frame.preserved:
        raise StataError(622, "nothing to restore")
    machine.data, machine.frame.preserved = machine.frame.preserved, None


def _assignment(machine, rest, options=""):
    found = re.fullmatch(rf"(?:({'|'.join(NUMERIC_TYPES)}) )?(\w+) *=(.*)", rest)
    if not found:
        raise Unsupported(f"the assignment {rest}")
    return found[1] or "float", found[2], machine.syntax(f"anything(equalok) [if] [in] {options}", found[3])


@command("generate", "gen")
def generate(machine, rest):
    storage, name, given = _assignment(machine, rest)
    values = machine.column(given["anything"])
    values[~machine.rows(given)] = "" if values.dtype == object else np.nan
    machine.data.add(name, values, storage)
    if missing(values).any():
        machine.say(f"({missing(values).sum()} missing values generated)")


@command("replace")
def replace(machine, rest):
    _, name, given = _assignment(machine, rest)
    name = machine.data.find(name, exact=True)
    values = np.where(machine.rows(given), machine.column(given["anything"]), machine.data[name])
    storage = machine.data.columns[name].storage
    if storage in NUMERIC_TYPES[:3] and not np.array_equal(
        stored_as(values, storage), values, equal_nan=True
    ):
        machine.data.update(name, storage="double" if storage == "long" else "float")
    machine.data.fill(name, values)


def _codes(machine, names):
    """The rank of each observation's combination of values, with missing numbers last."""
    ranks = [np.unique(machine.data[name], return_inverse=True)[1] for name in names]
    return np.unique(np.column_stack(ranks or [np.zeros(machine.data.n)]), axis=0, return_inverse=True)[
        1
    ].ravel()


@command("egen")
def egen(machine, rest):
    storage, name, given = _assignment(machine, rest, "[, by(varlist)]")
    found = re.fullmatch(r"(mean|total|count|group)\((.*)\)", given["anything"])
    if not found:
        raise Unsupported(f"egen {rest}")
    rows = machine.rows(given)
    if found[1] == "group":
        names = machine.data.varlist(found[2])
        rows &= ~np.any([missing(machine.data[name]) for name in names], axis=0)
        values = np.zeros(machine.data.n)
        values[rows] = np.unique(_codes(machine, names)[rows], return_inverse=True)[1] + 1
    else:
        groups, cells = _codes(machine, given["by"].split()), number(machine.column(found[2]))
        present = rows & ~np.isnan(cells)
        total, count = np.bincount(groups, np.where(present, cells, 0)), np.bincount(groups, present)
        values = {"total": total, "count": count, "mean": total / np.where(count, count, np.nan)}[found[1]][
            groups
        ]
    machine.data.add(name, np.where(rows, values, np.nan), storage)


def _keep_or_drop(machine, rest, keep):
    given = machine.syntax("[varlist(default=none)] [if] [in]", rest)
    if bool(given["varlist"]) == bool(given["if"] + given["in"]):
        raise StataError(198, "invalid syntax")
    if given["varlist"]:
        for name in [name for name in machine.data.columns if (name in given["varlist"].split()) != keep]:
            machine.data.drop(name)
    else:
        kept = machine.rows(given) == keep
        machine.data.take(kept)
        machine.say(f"({(~kept).sum()} observations deleted)")


command("keep")(lambda machine, rest: _keep_or_drop(machine, rest, True))
command("drop")(lambda machine, rest: _keep_or_drop(machine, rest, False))


@command("rename")
def rename(machine, rest):
    old, new = rest.split()
    old, data = machine.data.find(old), machine.data
    if new in data.columns:
        raise StataError(110, f"variable {new} already defined")
    data.columns = {new if name == old else name: column for name, column in data.columns.items()}
    data.sorted_by = [new if name == old else name for name in data.sorted_by]
    data.update(new, name=new)


@command("sort")
def sort(machine, rest):
    names = machine.syntax("varlist [, stable]", rest)["varlist"].split()
    machine.data.take(np.argsort(_codes(machine, names), kind="stable"))
    machine.data.sorted_by = names


@command("merge")
def merge(machine, rest):
    given = machine.syntax("anything using/, NOGENerate", rest)
    kind, key = given["anything"].split()
    other, data = _read(machine.path(given["using"], ".dta")), machine.data
    sort(machine, key)
    row_of = {value: row for row, value in enumerate(other[key])}
    if kind != "1:1" or sorted(row_of) != list(data[key]) or len(row_of) != other.n:
        raise Unsupported("a merge in which not every observation matches one other")
    other.take([row_of[value] for value in data[key]])
    data.columns |= {name: column for name, column in other.columns.items() if name not in data.columns}
    data.labels = other.labels | data.labels


@command("label")
def label(machine, rest):
    kind, name, *items = words(rest)
    if kind == "define":
        machine.data.labels[name] = dict(zip(map(int, items[::2]), items[1::2], strict=True))
    elif kind in ("variable", "values") and len(items) == 1:
        machine.data.update(
            machine.data.find(name), **{"label" if kind == "variable" else "label_set": items[0]}
        )
    else:
        raise Unsupported(f"label {rest}")


@command("count")
def count(machine, rest):
    machine.r = {"N": float(machine.rows(machine.syntax("[if] [in]", rest)).sum())}
    machine.say(f"  {machine.r['N']:.0f}")


@command("summarize")
def summarize(machine, rest):
    given = machine.syntax("varlist [if] [in] [, meanonly]", rest)
    rows = machine.rows(given)
    for name in given["varlist"].split():
        values = machine.data[name][rows & ~missing(machine.data[name])]
        machine.r = {"N": float(len(values)), "mean": values.mean(), "sd": values.std(ddof=1)}
        machine.r |= {"min": values.min(), "max": values.max(), "sum": values.sum()}
        if not given["meanonly"]:
            machine.say(
                f"{name:>12} | " + " ".join(f"{key} {machine.format(x)}" for key, x in machine.r.items())
            )


@command("assert")
def assert_(machine, rest):
    given = machine.syntax("anything(equalok) [if] [in]", rest)
    if not machine.data.n:
        raise Unsupported("assert without observations")
    if not truth(machine.column(given["anything"]))[machine.rows(given)].all():
        raise StataError(9, f"assertion is false: {rest}")


@command("marksample")
def marksample(machine, rest):
    name = machine.syntax("name, NOVARlist", rest)["namelist"]
    rows = machine.rows(machine.frame.locals)
    if machine.local("weight"):
        weights = machine.column(machine.local("exp")[1:])
        if (weights[rows] < 0).any():
            raise StataError(402, "negative weights encountered")
        if machine.local("weight") == "fweight" and (weights[rows] % 1 > 0).any():
            raise StataError(401, "may not use noninteger frequency weights")
        rows &= weights > 0
    machine.execute(f"tempvar {name}")
    machine.data.add(machine.local(name), rows.astype(float), "byte")


@command("mark")
def mark(machine, rest):
    given = machine.syntax("name [if] [in]", rest)
    machine.data.add(given["namelist"], machine.rows(given).astype(float), "byte")


@command("fvset")
def fvset(machine, rest):
    found = re.fullmatch(r"base (\d+|last) (\w+)", rest)
    if not found:
        raise Unsupported(f"fvset {rest}")
    machine.data.bases[machine.data.find(found[2])] = "ib(last)" if found[1] == "last" else f"ib{found[1]}"


@command("fvexpand")
def fvexpand(machine, rest):
    given = machine.syntax("varlist(fv) [if] [in]", rest)
    machine.r = {"varlist": " ".join(machine.data.fvexpand(given["varlist"], machine.rows(given)))}


@command("fvrevar")
def fvrevar(machine, rest):
    terms = sorted(machine.syntax("varlist(fv), list", rest)["varlist"].split(), key=lambda term: "." in term)
    names = (part.rpartition(".")[2] for term in terms for part in term.split("#"))
    machine.r = {"varlist": " ".join(dict.fromkeys(names))}
