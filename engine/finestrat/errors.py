"""What finestrat raises and warns."""

from __future__ import annotations


class InputError(ValueError):
    """A refusal of the input. The message names the column or option, the cause and the way out.

    `code` is a stable word for programs; docs/protocol.md lists the codes.
    """

    def __init__(self, message: str, code: str = "bad_data") -> None:
        super().__init__(message)
        self.code = code


class Caution(str):
    """A table's note that is a reason to doubt a result. `Notes.add` makes it a warning with its `code`."""

    code: str

    def __new__(cls, message: str, code: str = "") -> Caution:
        caution = super().__new__(cls, message)
        caution.code = code
        return caution


class FinestratWarning(UserWarning):
    """A reason to doubt a result. The result's `warnings` hold the same text."""
