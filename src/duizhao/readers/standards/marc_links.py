"""Linking each MARC 880 to the field that it repeats in another script.

It is done as a row's cells are selected, so that it also holds for rows that were stored by an earlier version.
"""

from collections import defaultdict
from collections.abc import Callable

from duizhao.model import Column

#: Where the numbers of linked fields start, so that they are told from the record's own fields of that tag.
_FIRST_NUMBER = 10_000
_ROLES = ("$e", "$4")
#: A field's tag and its number among the fields with that tag.
_Field = tuple[str, int]


def linked(
    columns: tuple[Column, ...], values: list[str], is_taken: Callable[[Column], bool]
) -> tuple[tuple[Column, ...], list[str]]:
    """Return a row in which each 880 has the tag of its field, unless the project takes some of it as an 880.

    Each field of a pair also gets the other's roles as `@linkedRole`, so that a test on roles holds for both.
    """
    fields: dict[_Field, list[int]] = defaultdict(list)
    for position, column in enumerate(columns):
        if len(column.path) == 2 and column.steps:
            fields[column.path[0], column.steps[0]].append(position)

    def texts(field: _Field, *names: str) -> list[str]:
        return [values[position] for position in fields[field] if columns[position].path[1] in names]

    links = {field: found[0].strip().partition("/")[0] for field in fields if (found := texts(field, "$6"))}
    partners = {f"{field[0]}-{link[4:]}": field for field, link in links.items() if link.startswith("880-")}

    renamed, values = list(columns), list(values)
    for field, link in links.items():
        if field[0] != "880" or not link[:3].isdecimal() or any(is_taken(columns[at]) for at in fields[field]):
            continue
        tag, number = link[:3], _FIRST_NUMBER + field[1]
        for position in fields[field]:
            renamed[position] = Column((tag, columns[position].path[1]), (number, columns[position].steps[1]))

        partner = partners.get(link)
        for giver, taker in [(partner, number), (field, partner[1])] if partner else ():
            for count, role in enumerate(texts(giver, *_ROLES), 1):
                renamed.append(Column((tag, "@linkedRole"), (taker, count)))
                values.append(role)
    return tuple(renamed), values
