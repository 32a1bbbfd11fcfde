"""The operations that merge names and link them to authorities."""

from __future__ import annotations

from duizhao.api.folder import SiteFolder


class Naming(SiteFolder):
    """These methods keep the curator's decisions about names."""
