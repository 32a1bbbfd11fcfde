"""The language that the command line speaks."""

import os

from duizhao.messages import ENGLISH, language_of


def language() -> str:
    return language_of(os.environ.get("DUIZHAO_LANGUAGE", "")) or ENGLISH
