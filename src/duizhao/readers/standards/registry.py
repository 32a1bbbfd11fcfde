"""The standard input formats, whose records need no record path and have a bundled crosswalk.

To add one, write a module with a subclass of `reader.RecordReader`, add its row here, and bundle a project whose
project.toml has `standard = "NAME"`.
"""

from typing import NamedTuple


class Standard(NamedTuple):
    """One standard input format."""

    #: What a project.toml calls it, and what people call it.
    name: str
    title: str
    #: Its reader, as `module.Class` in this package. It is imported only when a file is read.
    reader: str
    #: Whether its records hold other records.
    nested: bool = False


#: A record is offered to each reader in this order.
STANDARDS = {
    standard.name: standard
    for standard in (
        Standard("unimarc", "CMARC / UNIMARC", "marc.UnimarcReader"),
        Standard("marc", "MARC 21", "marc.MarcReader"),
        Standard("mods", "MODS", "mods.ModsReader"),
        Standard("ead", "EAD", "ead.EadReader", nested=True),
        Standard("dc", "Dublin Core", "dublin_core.DublinCoreReader"),
    )
}
