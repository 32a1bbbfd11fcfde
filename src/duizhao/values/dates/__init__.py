"""Reading dates and durations as catalogues write them. What is doubtful is left unread.

`tidy` evens out the spelling, `phrases` takes off labels and asides and cuts lists, `spans` reads qualifiers and
ranges, and `points` and `periods` read what is left. The words and the reigns are in the two .toml files.
"""

from duizhao.values.dates.cells import DateValue, interpret, interpret_span, read_date, years_of
from duizhao.values.dates.durations import read_duration
from duizhao.values.dates.mentions import dates_in, mentions_date, without_dates
from duizhao.values.dates.reading import Reading
from duizhao.values.dates.tables import ERAS

__all__ = [
    "ERAS",
    "DateValue",
    "Reading",
    "dates_in",
    "interpret",
    "interpret_span",
    "mentions_date",
    "read_date",
    "read_duration",
    "without_dates",
    "years_of",
]
