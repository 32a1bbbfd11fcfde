"""Everything that duizhao says, in English and Traditional Chinese.

A finding, an error or a note is a `Message`: a stable code and its arguments, worded by a template in
`catalogue/`. Fixed wording, such as a page's headings and the commands' help, stands in English where it is
used, and the gettext files in `zh_Hant/` translate it.
"""

from duizhao.messages.languages import CHINESE, ENGLISH, LANGUAGES, language_of, phrase, phrases
from duizhao.messages.message import Message, bilingual, joined, pack, unpack, verbatim, worded

__all__ = [
    "CHINESE", "ENGLISH", "LANGUAGES", "Message", "bilingual", "joined", "language_of", "pack", "phrase", "phrases",
    "unpack", "verbatim", "worded",
]  # fmt: skip
