"""Reads the binary's CSV as data frames."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

from rsc_tui._errors import needs

if TYPE_CHECKING:
    import pandas as pd

# The columns that hold the user's own ids and labels, where NA and 007 are text.
USERS_COLUMNS = ("node", "source", "target", "label", "prediction")
PLAIN_NUMBER = r"-?(0|[1-9]\d{0,17})(\.\d+)?(e[-+]\d+)?"
# The apostrophe that keeps a spreadsheet from taking text for a formula.
SPREADSHEET_GUARD = r"(^|;)'(?=[ \"]*[-=+@])"


def read_table(text: str) -> pd.DataFrame:
    with needs("pandas"):
        import pandas as pd

    frame = pd.read_csv(io.StringIO(text), dtype=dict.fromkeys(USERS_COLUMNS, str), keep_default_na=False, na_values="")
    for name in frame.columns.intersection(USERS_COLUMNS):
        frame[name] = users_values(frame[name])
    return frame


def users_values(column: pd.Series) -> pd.Series:
    """Gives back numbers and truth values as such, if the whole column is of one kind."""
    import pandas as pd

    known = column.dropna().astype(str)
    if known.str.fullmatch(PLAIN_NUMBER).all():
        return pd.to_numeric(column, dtype_backend="numpy_nullable") if column.hasnans else pd.to_numeric(column)
    if known.isin(["True", "False"]).all():
        return column.map({"True": True, "False": False}).astype("boolean")
    return column.str.replace(SPREADSHEET_GUARD, r"\1", regex=True)
