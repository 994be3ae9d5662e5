"""Frames of polars as `Columns`, through narwhals, so that neither pyarrow nor a copy in pandas is needed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from finestrat.data.columns import NewColumn
from finestrat.data.frames import Arrays, compact


def _eager(frame: Any) -> nw.DataFrame[Any]:
    wrapped = nw.from_native(frame)
    collected: nw.DataFrame[Any] = wrapped.collect() if isinstance(wrapped, nw.LazyFrame) else wrapped
    return collected


def _values(series: nw.Series[Any]) -> NDArray[Any]:
    """Objects, with None for null, where no numpy type holds the values exactly."""
    kind = series.dtype
    has_own_missing = kind.is_float() or kind in (nw.Date, nw.Duration)
    is_naive_time = kind == nw.Datetime and getattr(kind, "time_zone", None) is None
    is_whole = (kind.is_integer() and kind not in (nw.Int128, nw.UInt128)) or kind == nw.Boolean
    if has_own_missing or is_naive_time or (is_whole and not series.null_count()):
        return series.to_numpy()
    return np.fromiter(series.to_list(), dtype=object, count=len(series))


def arrays_of(frame: Any) -> dict[str, NDArray[Any]]:
    return {name: _values(series) for name, series in _eager(frame).to_dict().items()}


class Narwhals(Arrays):
    def __init__(self, frame: Any) -> None:
        self._frame = _eager(frame)
        super().__init__(self._frame.to_dict())

    @property
    def n_rows(self) -> int:
        return len(self._frame)

    def _array(self, name: str) -> NDArray[Any]:
        return _values(self._column(name))

    def is_factor(self, name: str) -> bool:
        return self._column(name).dtype in (nw.Categorical, nw.Enum)

    def with_columns(self, columns: Sequence[NewColumn]) -> Any:
        backend = self._frame.implementation
        # polars tells NaN from null, and only null is missing to it.
        new = (nw.new_series(column.name, compact(column.values), backend=backend) for column in columns)
        return self._frame.with_columns(
            series.fill_nan(None) if series.dtype.is_float() else series for series in new
        ).to_native()
