"""`Site` is the one door to a site. The command line and the desk are skins on it.

Each module of this package holds the methods of one topic.
"""

from duizhao.api.accounts import Accounts
from duizhao.api.drafting import Drafting
from duizhao.api.exporting import Exporting
from duizhao.api.harvesting import Harvesting
from duizhao.api.hosting import Hosting
from duizhao.api.loading import Loading
from duizhao.api.naming import Naming
from duizhao.api.previewing import Previewing
from duizhao.api.querying import Querying
from duizhao.api.reporting import Reporting
from duizhao.api.reviewing import Reviewing


class Site(
    Drafting, Previewing, Loading, Reviewing, Harvesting, Naming, Reporting, Querying, Exporting, Hosting, Accounts
):
    """A site folder. A method that raises DuizhaoError has changed nothing in it."""
