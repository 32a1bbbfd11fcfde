"""Things that the checkout does not hold. Their tests skip without them, but CI insists on the programs it installs."""

import os
import shutil
from functools import cache
from pathlib import Path

import pytest
from lxml import etree

from support.samples import ROOT


def lacking(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def shared(name):
    path = ROOT.parent / "shared" / name
    return path.resolve() if path.exists() else pytest.skip(f"../shared/{name} is absent")


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or lacking(f"{names[0]} is not installed")


def npm_package(name):
    """The folder of a client that `.ci/run` installs if the machine has npm."""
    folders = [*filter(None, os.environ.get("NODE_PATH", "").split(os.pathsep)), ROOT / "node_modules"]
    found = (Path(folder, name) for folder in folders)
    return next(filter(Path.is_dir, found), None) or pytest.skip(f"npm's {name} is not installed")


@cache
def _schema(path):
    return etree.XMLSchema(etree.parse(path))


def assert_valid(element):
    """Against the official OAI-PMH and Dublin Core schemas."""
    _schema(shared("xsd/all.xsd")).assertValid(element)
