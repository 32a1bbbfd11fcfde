"""duizhao (對照): archive catalogues as linked data and Dublin Core.

The names in `__all__` are the public API. Everything in the submodules may change.
"""

from __future__ import annotations

import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from duizhao.api import Site
    from duizhao.draft import Choices
    from duizhao.errors import DuizhaoError
    from duizhao.model import Progress
    from duizhao.pipeline.workers import Workers
    from duizhao.readers import ReadOptions
    from duizhao.site.conversion import convert
    from duizhao.web import create_app

__version__ = "0.3.0"
__all__ = ["Choices", "DuizhaoError", "Progress", "ReadOptions", "Site", "Workers", "convert", "create_app"]

_MODULES = {
    "Choices": "draft",
    "DuizhaoError": "errors",
    "Progress": "model",
    "ReadOptions": "readers",
    "Site": "api",
    "Workers": "pipeline.workers",
    "convert": "site.conversion",
    "create_app": "web",
}

if sys.platform == "win32":
    # pyoxigraph needs Microsoft's C++ runtime. The package msvc-runtime puts it here, where Windows would not look.
    os.add_dll_directory(sys.prefix)


def __getattr__(name: str) -> Any:
    # On demand, so that a worker process does not import Flask and the rest.
    if name not in _MODULES:
        raise AttributeError(f"module 'duizhao' has no attribute {name!r}")
    return getattr(import_module(f"duizhao.{_MODULES[name]}"), name)
