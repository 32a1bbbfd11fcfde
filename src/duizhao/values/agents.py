"""Parting the name of a person or body from its role, from a system's codes, and from its form in another script.

`某甲 著`, `(清)某甲撰`, `攝影：某甲` and `某甲 Mou Jia` all name 某甲. The words are in the lexicon's roles.toml.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from duizhao.values.folding import fold
from duizhao.values.lexicon import word_lists
from duizhao.values.text import HAN, has_word, spaced

#: The letters of Chinese, Japanese and Korean names.
EAST_ASIAN = f"{HAN}\u3041-\u30fa\u30fc\uac00-\ud7a3"
_EASTERN = f"[{EAST_ASIAN}][{EAST_ASIAN} \u3000·・‧．•]*[{EAST_ASIAN}]"
_WESTERN = r"[A-ZÀ-Ž][A-Za-zÀ-ž .,'’‧·&-]*[A-Za-zÀ-ž.]"
_OPEN, _CLOSE = r"[(\[（［〔【]", r"[)\]）］〕】]"
_BETWEEN_SCRIPTS = rf"(?P<gap>\s*(?:{_OPEN}|[=＝/／])?\s*)"
_TWO_SCRIPTS = [
    re.compile(rf"(?P<eastern>{_EASTERN}){_BETWEEN_SCRIPTS}(?P<western>{_WESTERN})\s*{_CLOSE}?"),
    re.compile(rf"(?P<western>{_WESTERN}){_BETWEEN_SCRIPTS}(?P<eastern>{_EASTERN})\s*{_CLOSE}?"),
]
#: A dynasty or a country before a name, as Chinese libraries write it. (傳) says "attributed to", so it stays.
_ORIGIN = re.compile(
    rf"(?:{_OPEN}(?![傳传伝仿疑株有財])[{HAN}]{{1,4}}{_CLOSE}|[東西南北]?[漢晉隋唐宋遼金元明清][·・‧．•])\s*(?=[{EAST_ASIAN}]{{2}})"
)
#: A dynasty and a space, as in 唐 玄奘譯. Many are surnames too, so it counts only where a role is run on.
_DYNASTY = re.compile(rf"[東西南北後前姚劉蕭曹元]?[漢晉隋唐宋遼金元明清秦魏吳梁陳齊周涼] (?=[{HAN}]{{2}})")
#: Names that only such a mark parts share a role, as in 某甲、某乙 著.
_SHARING = ("、", ",", "，", "/", "／", "")
_SENTENCE = re.compile("[:：。；;—]")
_LONGEST = 200  # characters; a longer text is no name
#: DSpace's authority key and its confidence. A `::` with no confidence after it parts the levels of a subject.
_AUTHORITY = re.compile(r"::(?:will be \w+::\w+::)?(?:(?!::)[^|\n])+::(?:-1|0|[1-6]00)(?=\s*(?:[|;\n]|$))")
_RELATOR = re.compile(r"(?<![^|])\s*relators:([a-z]{3}):(?:(?:person|corporate_body|family):)?([^|]+)")


class Agent(NamedTuple):
    """A person or body as one cell credits them."""

    name: str
    role: str = ""
    #: The same name in another script, if the cell gives it.
    other_name: str = ""

    @property
    def is_assisting(self) -> bool:
        """Whether the role is one such as a translator's, who is no author of the work."""
        return bool(self.role) and _is_assisting(self.role)

    @property
    def is_sentence(self) -> bool:
        """Whether the text has a sentence's punctuation, and so is no name to link to."""
        return bool(_SENTENCE.search(self.name))


def agents_in(text: str, parts: Sequence[str]) -> list[Agent]:
    """Return those whom a cell credits. `parts` are the pieces that the field's separators cut its `text` into."""
    agents = [agent for run in _runs(text, parts) for agent in _with_shared_roles(run)]
    return list(dict.fromkeys(_picture_book(agents)))


def bare_name(label: str) -> str:
    """Return a name without its role, codes and other script. A text that is not one name is returned as it is."""
    plain = without_codes(label)
    agents = agents_in(plain, [plain])
    return agents[0].name if len(agents) == 1 else label


def without_codes(text: str) -> str:
    """Cut what DSpace and Islandora write around the values of a cell. A relator code becomes a role in brackets."""
    if ":" in text:
        relators = word_lists("roles")["relators"]
        text = _RELATOR.sub(lambda entry: f"{entry[2].strip()} ({relators.get(entry[1], 'contributor')})", text)
        text = _patterns().vocabulary.sub("", _AUTHORITY.sub("", text))
    return text.strip("| ")


class _Piece(NamedTuple):
    """One name with the role that stands before it or after it. A piece that is only a role has no name."""

    name: str
    before: str = ""
    after: str = ""


class _Patterns:
    """The lists of roles.toml as regular expressions. They are compiled on first use."""

    def __init__(self) -> None:
        lists = word_lists("roles")
        jointly, others = f"{_any_of(lists['jointly'])}?", _any_of(lists["others"])
        glued = f"{jointly}{_any_of(lists['glued'])}"
        one = rf"{jointly}{_any_of([*lists['glued'], *lists['apart'], *lists['relators'].values()])}\.?"
        role = rf"{one}(?:(?:[、,・·‧/／&並并兼 ]| and |, )?{one}){{0,2}}"

        self.role = re.compile(role)
        self.after = [
            re.compile(rf"(?P<name>.+?)[\s,，]*{_OPEN}\s*(?P<role>{role})\s*{_CLOSE}\.?", re.DOTALL),
            re.compile(rf"(?P<name>.+?)\s*[,，/／]\s*(?P<role>{role})", re.DOTALL),
            re.compile(rf"(?P<name>\S.+?)\s+(?:{others}\s*)?(?=[{HAN}])(?P<role>{role})", re.DOTALL),
            re.compile(rf"(?P<name>..+?)等?(?P<role>{glued}(?:[、・·‧/並并兼]?{glued})?)", re.DOTALL),
        ]
        self.before = [
            re.compile(rf"(?P<role>{role})\s*[:：/／]\s*(?P<name>[^:：]+)"),
            re.compile(rf"(?:(?P<role>{_any_of(lists['done_by'])}) by|by)\s+(?P<name>[A-ZÀ-Ž].+)"),
        ]
        self.others = re.compile(
            rf"(?<=..)[\s,.…]*(?:{_OPEN}{others}\.?{_CLOSE}|(?:(?<=\s)|(?<=...)(?!他)){others}\.?)$"
        )
        #: Where one credit ends and the next begins, in a cell that has no separators of its own.
        self.run_on = re.compile(rf"(?:(?<=\S\S){glued}|(?<=\S\S)\s(?=[{HAN}]){one})(?P<gap>[\s,，、;；/／]+)")
        self.next_label = re.compile(rf"[\s,，、;；]+(?={role}\s*[:：])")
        self.body = re.compile(rf".{{0,2}}{_any_of(lists['bodies'])}")
        self.vocabulary = re.compile(rf"(?<![^|])(?:{'|'.join(lists['vocabularies'])}):(?=\S)")


@cache
def _patterns() -> _Patterns:
    return _Patterns()


def _any_of(words: Iterable[str]) -> str:
    spellings = sorted({spelling for word in words for spelling in (word, fold(word))}, key=lambda s: (-len(s), s))
    english = "|".join(re.escape(word) for word in spellings if word.isascii())
    eastern = "|".join(word for word in spellings if not word.isascii())
    return f"(?:{'|'.join(filter(None, [eastern, english and f'(?<![A-Za-z])(?i:{english})(?![A-Za-z])']))})"


@lru_cache(maxsize=1024)
def _is_assisting(role: str) -> bool:
    """Someone who both edited and translated, as in 編譯, is still an author."""
    return has_word(spaced(role), word_lists("roles")["assisting"]) and not has_word(spaced(role), "著編撰")


def _runs(text: str, parts: Sequence[str]) -> Iterator[list[_Piece]]:
    """Group a cell's pieces into the runs within which one role may speak for several names."""
    run: list[_Piece] = []
    end = 0
    for part in parts:
        start = text.find(part, end)
        gap = text[end:start] if start >= 0 else "|"
        end = start + len(part) if start >= 0 else end
        if run and gap.strip(" \u3000") not in _SHARING:
            yield run
            run = []
        if part.lower() not in word_lists("roles")["conjunctions"]:
            run += _pieces(part)
    yield run


def _with_shared_roles(run: list[_Piece]) -> list[Agent]:
    """A role before a name holds for those that follow, and a role after a name for those that came before."""
    if not any(piece.name for piece in run):
        return [Agent(piece.after) for piece in run]

    agents: list[Agent] = []
    standing, waiting = "", 0
    for name, before, after in run:
        if not name and not waiting:
            before, after = after, ""  # 文/某甲, cut at the slash
        standing = before or standing
        if name:
            agents.append(_in_one_script(name, after or standing))
            waiting += not standing
        if after:
            for place in range(len(agents) - waiting, len(agents)):
                agents[place] = agents[place]._replace(role=after)
            waiting = 0
    return agents


@lru_cache(maxsize=20_000)
def _pieces(part: str) -> tuple[_Piece, ...]:
    """Cut a part where several credits run on, as in `某甲著 某乙譯`, provided that each of them has a role."""
    if len(part) > _LONGEST:
        return (_Piece(part),)

    patterns = _patterns()
    cuts = [gap.span("gap") for gap in patterns.run_on.finditer(part)]
    for spans in (cuts, [gap.span() for gap in patterns.next_label.finditer(part)]):
        edges = [0, *(edge for span in spans for edge in span), len(part)]
        pieces = tuple(_piece(part[start:end]) for start, end in zip(edges[::2], edges[1::2], strict=True))
        if spans and all(piece.name and (piece.before or piece.after) for piece in pieces):
            return pieces
    return (_piece(part),)


def _piece(text: str) -> _Piece:
    patterns = _patterns()
    if patterns.role.fullmatch(text) and not _is_short_name(text):
        return _Piece("", after=text)
    for pattern in patterns.before:
        if found := pattern.fullmatch(text):
            return _Piece(_trimmed(found["name"]), before=found["role"] or "")
    for pattern in patterns.after:
        if (found := pattern.fullmatch(text)) and _is_role(found["name"], found["role"]):
            is_glued = found.end("name") == found.start("role") or "等" in text
            name = _DYNASTY.sub("", found["name"], count=1) if is_glued and _DYNASTY.match(text) else found["name"]
            return _Piece(_trimmed(name), after=found["role"].rstrip("."))
    return _Piece(_trimmed(text))


def _is_short_name(text: str) -> bool:
    """Return whether words that are each a role are together a name, as 文修 is."""
    lists = word_lists("roles")
    return not text.isascii() and fold(text) not in map(fold, [*lists["glued"], *lists["apart"]])


def _is_role(name: str, role: str) -> bool:
    """`Ash, Ed` and `Chicago, Ill.` have no role, nor has 山田 修, whose given name stands apart."""
    if role.isascii():
        return role[0].islower() or (len(role.rstrip(".")) > 5 and " " in name)
    return not (_is_short_name(role) or role in "修文") or len(name) > 2 or bool(re.search("[著編撰譯訳编译]", role))


def _trimmed(name: str) -> str:
    if origin := _ORIGIN.match(name):
        name = name[origin.end() :]
    return _patterns().others.sub("", name).strip() or name


@lru_cache(maxsize=20_000)
def _in_one_script(name: str, role: str) -> Agent:
    """Of a name in two scripts the East Asian form is kept, so that it is the same whichever comes first."""
    for pattern in _TWO_SCRIPTS if len(name) <= _LONGEST else ():
        if not (forms := pattern.fullmatch(name)):
            continue
        is_set_apart = bool(forms["gap"].strip(" ")) and len(forms["eastern"]) > 1
        is_whole_name = bool(re.search(r"[a-zA-Z.][ ,·‧]+[A-Za-z]", forms["western"]))
        if (is_set_apart or is_whole_name) and not _patterns().body.fullmatch(forms["eastern"]):
            return Agent(forms["eastern"], role, forms["western"].rstrip(","))
    return Agent(name, role)


def _picture_book(agents: list[Agent]) -> list[Agent]:
    """In 某甲文;某乙圖 each word bears the other out, although either alone could end a name."""
    if len(agents) != 2:
        return agents
    writer, artist = agents
    if writer.role or artist.role or not re.fullmatch(r"..+[文著作] ..+[圖图]", f"{writer.name} {artist.name}"):
        return agents
    return [Agent(agent.name[:-1], agent.name[-1]) for agent in agents]
