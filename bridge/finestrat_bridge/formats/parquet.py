"""Parquet files, through pyarrow, which is an extra."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any

from finestrat.data import NewColumn
from finestrat.errors import InputError
from finestrat.results.base import Notes
from finestrat_bridge.formats.column import Column
from finestrat_bridge.formats.refusals import refusing_damage
from finestrat_bridge.formats.table import Table, checked_new

try:
    import pyarrow as pa
    import pyarrow.parquet as pq
except ImportError:
    raise InputError('Parquet files need pyarrow: pip install "finestrat[parquet]".', "bad_file") from None


class ParquetTable(Table):
    """Keeps Arrow's own columns, so types that Stata lacks go back into a Parquet file unchanged."""

    _ending = ".parquet"

    def __init__(self, arrow: Any, source: str) -> None:
        super().__init__()
        self._arrow = arrow
        self._source = source
        self._names = tuple(arrow.column_names)

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    @property
    def n_rows(self) -> int:
        return int(self._arrow.num_rows)

    def _column(self, position: int, notes: Notes) -> Column:
        from finestrat_bridge.formats.pandas_frames import from_series

        with refusing_damage(self._source, "Parquet file"):
            series = self._arrow.column(position).to_pandas(integer_object_nulls=True)
        return from_series(self.names[position], series)

    def is_categorical(self, name: str) -> bool:
        is_factor = pa.types.is_dictionary(self._arrow.column(self._position(name)).type)
        return is_factor or super().is_categorical(name)

    def with_columns(self, columns: Sequence[NewColumn]) -> Table:
        arrow = self._arrow
        for column in checked_new(columns, self.n_rows):
            values = _array(column.compact())
            if column.name in self.names:
                arrow = arrow.set_column(self.names.index(column.name), column.name, values)
                with refusing_damage(self._source, "Parquet file"):
                    arrow = _with_new_pandas_type(arrow, column.name)
            else:
                arrow = arrow.append_column(column.name, values)
        return ParquetTable(arrow, self._source).with_missing(self.missing_values)

    def _in_place(self) -> Iterator[bytes]:
        yield _serialized(self._arrow)


def read(content: bytes, source: str) -> ParquetTable:
    with refusing_damage(source, "Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        # In batches, memory follows the rows that are there and not the rows that the footer claims.
        arrow = pa.Table.from_batches(file.iter_batches(use_threads=False), file.schema_arrow)
        arrow.validate(full=True)
        if arrow.num_rows != file.metadata.num_rows:
            raise ValueError(f"it claims {file.metadata.num_rows:,} rows and holds {arrow.num_rows:,}")
        return ParquetTable(_with_named_range(arrow), source)


def _with_named_range(arrow: Any) -> Any:
    """pandas stores an index of consecutive ids in the metadata alone. Make it a column, as any other is."""
    described = arrow.schema.pandas_metadata or {}
    for at, index in enumerate(described.get("index_columns", ())):
        name = index.get("name") if isinstance(index, dict) else None
        if isinstance(name, str) and name not in arrow.column_names:
            ids = range(index["start"], index["stop"], index["step"])
            # After another program has dropped rows, the range says nothing of those that are left.
            if len(ids) == arrow.num_rows:
                described["index_columns"][at] = name
                described["columns"].append(_pandas_entry(name, "int64"))
                arrow = _with_pandas_metadata(arrow.append_column(name, pa.array(ids, pa.int64())), described)
    return arrow


def _with_new_pandas_type(arrow: Any, name: str) -> Any:
    """pandas would force a replaced column into the type that the metadata gave the old one."""
    described = arrow.schema.pandas_metadata
    if not described:
        return arrow
    entry = _pandas_entry(name, arrow.schema.field(name).type.to_pandas_dtype().__name__)
    described["columns"] = [entry if old["name"] == name else old for old in described["columns"]]
    return _with_pandas_metadata(arrow, described)


def _pandas_entry(name: str, dtype: str) -> dict[str, Any]:
    return {"name": name, "field_name": name, "pandas_type": dtype, "numpy_type": dtype, "metadata": None}


def _with_pandas_metadata(arrow: Any, described: dict[str, Any]) -> Any:
    return arrow.replace_schema_metadata({**arrow.schema.metadata, b"pandas": json.dumps(described)})


def from_columns(columns: Sequence[Column]) -> bytes:
    arrays = [_array(column.with_calendar_dates()) for column in columns]
    return _serialized(pa.table(arrays, names=[column.name for column in columns]))


def _array(column: Column) -> Any:
    absent = column.absent()
    return pa.array(column.values, pa.string() if column.is_text and absent.all() else None, mask=absent)


def _serialized(arrow: Any) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(arrow, sink, write_page_checksum=True)
    return bytes(sink.getvalue())
