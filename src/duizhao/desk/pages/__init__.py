"""The desk's pages, with a module for each. `layout` holds what applies to them all."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module

from flask import Blueprint


def blueprints() -> Iterator[Blueprint]:
    """Yield the `blueprint` of every module in this package that has one."""
    for found in pkgutil.iter_modules(__path__, f"{__name__}."):
        module = import_module(found.name)
        if hasattr(module, "blueprint"):
            yield module.blueprint
