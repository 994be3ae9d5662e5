"""`assign` and `sample` as users call them: given `verify`, they check a draw and make none."""

from __future__ import annotations

import inspect
import json
import os
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, ParamSpec, Protocol, TypeAlias, TypeVar, cast, overload

from finestrat.data import Data, as_columns
from finestrat.design import assignment, sampling
from finestrat.design.audit.reading import read_records
from finestrat.design.audit.verification import Verification
from finestrat.design.audit.verify import verify_draw
from finestrat.design.draw.randomization import Stage
from finestrat.errors import InputError
from finestrat.results import Notes
from finestrat_bridge.factor_terms import WithFactorTerms
from finestrat_bridge.formats.records import ENDING, find_record, record_path, repair

Record: TypeAlias = "Mapping[str, Any] | str | os.PathLike[str]"
Options = ParamSpec("Options")
Drawn = TypeVar("Drawn", covariant=True)

_VERIFY_HELP = """
    Given an audit record, or its path, as `verify`, nothing is drawn: the data is checked against the
    record, and `InputError` reports a mismatch. A list gives a record for each batch.
    """


class DrawOrVerify(Protocol[Options, Drawn]):
    @overload
    def __call__(self, data: Data, *, verify: Record | Sequence[Record], **options: Any) -> Verification: ...
    @overload
    def __call__(self, data: Data, *, verify: None, **options: Any) -> Drawn: ...
    @overload
    def __call__(self, *data: Options.args, **options: Options.kwargs) -> Drawn: ...


def read_record(path: str | os.PathLike[str], stage: str) -> Any:
    """The record in a file. The path of a data file stands for the record beside it."""
    name = os.path.expanduser(os.fspath(path))
    repair(name.removesuffix(ENDING), Notes())
    if not name.lower().endswith(".json"):
        name = find_record(name, stage) or name
    try:
        with open(name, "rb") as file:
            return json.loads(file.read())
    except OSError as error:
        raise InputError(
            f"verify: cannot read the audit record {name}: {error.strerror}.", "bad_file"
        ) from None
    except (RecursionError, ValueError) as error:
        if name.lower().endswith(".json"):
            where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
            raise InputError(
                f"verify: {name} is not valid JSON{where}. Use the audit record as it was written.",
                "bad_file",
            ) from None
        raise InputError(
            f"verify: there is no {record_path(name)}, and {name} is not an audit record itself. Give verify "
            "the record that was saved with the design; it also fits a sorted, merged or converted copy.",
            "bad_file",
        ) from None


def _with_verify(draw: Callable[Options, Drawn], stage: Stage) -> DrawOrVerify[Options, Drawn]:
    signature = inspect.signature(draw)

    @wraps(draw)
    def draw_or_verify(
        *data: Any, verify: Record | Sequence[Record] | None = None, **options: Any
    ) -> Drawn | Verification:
        if verify is None:
            return draw(*data, **options)
        given = signature.bind(*data, **options).arguments
        records = [
            read_record(one, stage) or {} if isinstance(one, str | os.PathLike) else one
            for one in (verify if isinstance(verify, list | tuple) else [verify])
        ]
        table = as_columns(given["data"], missing_values=given.get("missing_values"))
        inputs = [name for record in read_records(records, stage) for name in record.inputs]
        return verify_draw(
            WithFactorTerms(table, inputs), stage, records, id=given.get("id"), seed=given.get("seed")
        )

    option = inspect.Parameter("verify", inspect.Parameter.KEYWORD_ONLY, default=None)
    vars(draw_or_verify)["__signature__"] = signature.replace(
        parameters=[*signature.parameters.values(), option]
    )
    draw_or_verify.__module__ = __name__
    draw_or_verify.__doc__ = "\n\n".join(map(inspect.cleandoc, (draw.__doc__ or "", _VERIFY_HELP)))
    return cast("DrawOrVerify[Options, Drawn]", draw_or_verify)


assign = _with_verify(assignment.assign, "assign")
sample = _with_verify(sampling.sample, "sample")
