"""The operations that bring in another repository's records."""

from __future__ import annotations

from duizhao.api.folder import SiteFolder


class Harvesting(SiteFolder):
    """These methods harvest OAI-PMH repositories."""
