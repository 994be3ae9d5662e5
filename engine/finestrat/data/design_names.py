"""Design columns that came back with a prefix or a suffix, as preload/fs_arm or fs_arm_x.

Columns with the same prefix and suffix are one copy of a design. Copies that disagree are never mixed.
"""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from finestrat import checks
from finestrat import design_columns as fs
from finestrat.data.categories import cross
from finestrat.data.columns import Columns
from finestrat.data.views import View
from finestrat.errors import Caution

_NAMES = sorted(
    (name for name in vars(fs).values() if isinstance(name, str) and re.fullmatch("fs_.*[a-z]", name)),
    key=len,
    reverse=True,
)
_SPELLED = re.compile(f"(.*?)({'|'.join(name.replace('_', '[ _.-]') for name in _NAMES)})(.*)", re.I | re.S)
# What pandas, R and polars add where both tables of a merge have the column.
_FROM_MERGE = re.compile(r"[_.][xy]|_right|\.\d|\.\.\.\d+")
_FACTOR = re.compile(r"(.*?)(fs[ _.-]factor[ _.-])(.+)", re.I | re.S)
_PLAIN = ("", "")

Copy = dict[str, str]
"""For each design column, its name in the data."""


def _copies(data: Columns) -> tuple[Copy, dict[tuple[str, str], Copy]]:
    """The copy with plain names, and the others by their prefix and suffix."""
    copies: dict[tuple[str, str], Copy] = defaultdict(dict)
    for name in data.names:
        if "fs" in name.lower() and (found := _SPELLED.fullmatch(name.strip())):
            copy = copies[found[1].casefold(), found[3].casefold()]
            meant = re.sub("[ .-]", "_", found[2].lower())
            if meant not in copy or name == meant:
                copy[meant] = name
    for found in filter(None, map(_FACTOR.fullmatch, data.names)):
        # Only the other columns of its copy can tell a factor's own name from a suffix.
        prefix, rest = found[1].casefold(), found[3].lower() if found[2].isupper() else found[3]
        suffixes = [end for start, end in copies if start == prefix and rest[1:].casefold().endswith(end)]
        if suffixes:
            suffix = max(suffixes, key=len)
            copies[prefix, suffix].setdefault(fs.FACTOR_PREFIX + rest[: len(rest) - len(suffix)], found[0])
    plain = copies.pop(_PLAIN, {})
    # One column alone may be the user's own, such as fs_size_ha, a farm's size.
    return plain, {
        affixes: copy
        for affixes, copy in copies.items()
        if len(copy) > 1 or _is_from_merge(affixes) or (fs.ARM in copy and not affixes[1] and not plain)
    }


def with_design_spelling(data: Columns) -> Columns:
    """FS_ARM and "Fs Arm" are fs_arm, to read and to replace."""
    aliases = {meant: name for meant, name in _copies(data)[0].items() if meant != name}
    return View(data, aliases) if aliases else data


def with_design_names(data: Columns, assignment: str | None = None) -> tuple[Columns, list[str]]:
    """The data with its design under the names that assign gave, and remarks for `Notes.add`. For reading."""
    plain, copies = _copies(data)
    if not copies:
        return data, []
    chosen, remarks = _chosen(data, plain, copies, assignment)
    aliases: dict[str, str | None] = {meant: None for meant in plain if meant not in chosen}
    # Factors are found by how their names begin, so each must be there only once.
    aliases |= {name: None for copy in copies.values() for name in copy.values() if _FACTOR.fullmatch(name)}
    aliases |= {meant: name for meant, name in chosen.items() if meant != name}
    if renamed := [name for meant, name in chosen.items() if name != plain.get(meant)]:
        remarks.insert(0, f"The design was read from {checks.listed(renamed, most=5)}.")
    return (View(data, aliases) if aliases else data), remarks


def renamed_stages(data: Columns) -> list[str]:
    """A warning for a draw, which builds on a sample or on groups only under their own names."""
    plain, copies = _copies(data)
    stages = [copy for copy in copies.values() if fs.ARM not in copy and set(copy) - set(plain)]
    return (
        [_unused([name for copy in stages for name in copy.values()], "they were renamed")] if stages else []
    )


def renamed_arms(data: Columns) -> list[str]:
    """A warning for a new draw. It is no refusal, as a user may have set the first trial's columns aside."""
    plain, copies = _copies(data)
    held = [copy[fs.ARM] for copy in copies.values() if fs.ARM in copy and _filled(data, copy[fs.ARM])]
    if not held or (fs.ARM in plain and _filled(data, plain[fs.ARM])):
        return []
    message = (
        f"The data holds an earlier draw, in {checks.listed(held)}, and estimates will use this new one in "
        "its place. If the earlier draw was carried out, discard this one."
    )
    return [Caution(message, "draw_replaced")]


def _unused(names: list[str], why: str) -> Caution:
    return Caution(
        f"{checks.listed(names, most=5)} look like design columns, but are not used, as {why}. To use them, "
        f"give them back their names, such as {fs.GROUP}.",
        "design_ignored",
    )


def _is_from_merge(affixes: tuple[str, str]) -> bool:
    return not affixes[0] and _FROM_MERGE.fullmatch(affixes[1]) is not None


def _chosen(
    data: Columns, plain: Copy, copies: dict[tuple[str, str], Copy], assignment: str | None
) -> tuple[Copy, list[str]]:
    with_arms = [copy for copy in (plain, *copies.values()) if fs.ARM in copy and _filled(data, copy[fs.ARM])]
    named = None if assignment is None else data.find(assignment, "assignment")
    own = next((copy for copy in with_arms if copy[fs.ARM] == named), None)
    if own is None and with_arms and with_arms[0] is plain:
        own = plain
    elif own is None:
        fitting = [copy for copy in with_arms if named is None or _follows(data, named, copy[fs.ARM])]
        own = max(fitting, key=lambda copy: _filled(data, copy[fs.ARM]), default=None)
        if own and not all(_is_part(data, copy[fs.ARM], own[fs.ARM]) for copy in fitting):
            raise checks.bad_option(
                f"{checks.listed(copy[fs.ARM] for copy in fitting)} hold different arms. Name the one that "
                "was carried out as assignment, and the columns that go with it are used too."
            )
    # A merge gives a suffix only to the columns that both tables had, so a design can be in pieces.
    pieces = [copy for affixes, copy in copies.items() if _is_from_merge(affixes)]
    if own is None or own is plain or own in pieces:
        pieces.insert(0, plain)
    else:
        pieces = [plain] if fs.ARM not in plain and not set(plain) & set(own) else []
    pieces = [
        copy
        for copy in pieces
        if copy not in with_arms or (own and _is_part(data, copy[fs.ARM], own[fs.ARM]))
    ]
    chosen, disputed = dict(own or {}), []
    for meant in dict.fromkeys(meant for copy in pieces for meant in copy if meant not in chosen):
        rivals = [copy[meant] for copy in pieces if meant in copy]
        best = max(rivals, key=lambda name: _filled(data, name))
        if rivals[0] == plain.get(meant) or all(_is_part(data, name, best) for name in rivals):
            chosen[meant] = plain.get(meant, best)
        else:
            disputed += rivals
    if disputed:
        return chosen, [_unused(disputed, "they differ")]
    if named is None and own is plain:
        others = [copy[fs.ARM] for copy in with_arms if not _is_part(data, copy[fs.ARM], plain[fs.ARM])]
        if others:
            message = (
                f"{checks.listed(others)} holds other arms than {fs.ARM}, which is used. Name the one that "
                "was carried out as assignment."
            )
            return chosen, [Caution(message, "design_ignored")]
    # A copy with arms of its own is another trial, unless this one has no design at all.
    strays = [copy for copy in copies.values() if fs.ARM not in copy or not chosen]
    if unused := [name for copy in strays for meant, name in copy.items() if meant not in chosen]:
        return chosen, [_unused(unused, f"nothing shows that they belong to {named or 'this trial'}")]
    return chosen, []


def _filled(data: Columns, name: str) -> int:
    return int(np.count_nonzero(data.categories(name).codes >= 0))


def _is_part(data: Columns, part: str, whole: str) -> bool:
    """Whether it has the other's values, except in rows that a merge left blank."""
    first, second = data.categories(part), data.categories(whole)
    held = first.codes >= 0
    if (second.codes[held] < 0).any():
        return False
    shown = [np.array([each.shown(code) for code in range(each.n_levels)]) for each in (first, second)]
    return bool((shown[0][first.codes[held]] == shown[1][second.codes[held]]).all())


def _follows(data: Columns, assignment: str, arms: str) -> bool:
    """Whether the assignment is a copy or a merger of these arms."""
    given, drawn = data.categories(assignment), data.categories(arms)
    both = (given.codes >= 0) & (drawn.codes >= 0)
    return bool(both.any()) and cross([drawn, given]).take(both).n_levels == drawn.take(both).n_levels
