"""The engine's view of a user's table, whatever holds it."""

from finestrat.data.categories import Categories, categorize, cross
from finestrat.data.columns import Columns, Floats, Integers, Mask, NewColumn
from finestrat.data.frames import Data, as_columns
from finestrat.data.missing_values import MissingValues

__all__ = [
    "Categories",
    "Columns",
    "Data",
    "Floats",
    "Integers",
    "Mask",
    "MissingValues",
    "NewColumn",
    "as_columns",
    "categorize",
    "cross",
]
