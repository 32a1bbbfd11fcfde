"""The desk's pages, a module for each. `frame` holds what applies to them all."""

from duizhao.desk.pages import (
    collection,
    downloads,
    files,
    fixes,
    harvesting,
    history,
    home,
    layout,
    mapping,
    names,
    publishing,
    reconciling,
    records,
    settings,
)

_STEPS = (files, mapping, fixes, publishing)
_COMING_BACK = (collection, downloads, records, history, harvesting, names, reconciling, settings)
BLUEPRINTS = [module.blueprint for module in (layout, home, *_STEPS, *_COMING_BACK)]
