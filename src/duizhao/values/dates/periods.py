"""Periods known by name: 日治時期, 清朝道光年間."""

import re
from dataclasses import replace

from duizhao.values.dates.reading import Span, around
from duizhao.values.dates.tables import PERIOD_SPELLINGS, any_of

_NAME = re.compile(
    rf"(?:[臺台]灣的?|中國|晚)?({any_of(PERIOD_SPELLINGS)})(?:王?朝|代)?"
    r"(?:年[間间製制造款]|時期|时期|時代|时代|之際| dynasty| period| era| reign)?"
    r"(?:[初早前中後晚末][期葉年]|[初末])?[ ,·]*"
)


def read_period(text: str) -> Span | None:
    """One or more names in a row. Each narrows the one before (日治時期昭和年間) or follows it (清末民初)."""
    period, position = None, 0
    while position < len(text):
        name = _NAME.match(text, position)
        if not name:
            return None

        era = PERIOD_SPELLINGS[name[1]]
        named = Span.years(era.first, era.last)
        period = named if period is None else _combined(period, named)
        if period is None:
            return None
        position = name.end()
    return period and replace(period, named=True)


def _combined(earlier: Span, later: Span) -> Span | None:
    if earlier.latest is not None and later.earliest in (earlier.latest, earlier.latest + 1):
        return around([earlier, later])
    return earlier.meet(later)
