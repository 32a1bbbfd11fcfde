"""The operations that say who may use a shared desk."""

from __future__ import annotations

from duizhao.api.folder import SiteFolder


class Accounts(SiteFolder):
    """These methods add and remove the users of a shared desk."""
