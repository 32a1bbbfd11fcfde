"""Reading dates and durations as catalogues write them. What is doubtful is left unread.

`tidy` evens out the spelling, `phrases` takes off labels and asides and cuts lists, `spans` reads qualifiers and
ranges, and `points` reads what is left. The words and the reigns are in the lexicon's dates.toml and eras.toml.
"""

from duizhao.values.dates.cells import DateValue, era_named_in, forms_of, interpret, interpret_span, read_date, years_of
from duizhao.values.dates.durations import read_duration
from duizhao.values.dates.mentions import dates_in, mentions_date, without_dates
from duizhao.values.dates.points import FORMS
from duizhao.values.dates.reading import Reading
from duizhao.values.dates.tables import ERAS

__all__ = [
    "ERAS",
    "FORMS",
    "DateValue",
    "Reading",
    "dates_in",
    "era_named_in",
    "forms_of",
    "interpret",
    "interpret_span",
    "mentions_date",
    "read_date",
    "read_duration",
    "without_dates",
    "years_of",
]
