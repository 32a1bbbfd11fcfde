"""The operations by which a curator approves what may be public."""

from __future__ import annotations

from duizhao.api.folder import SiteFolder


class Reviewing(SiteFolder):
    """These methods put a project's open questions, and keep the answers."""
