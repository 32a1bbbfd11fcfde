"""Several people at one shared desk, each with her own cookies and no browser."""

from urllib.parse import urlsplit

from flask.testing import FlaskClient

from duizhao.desk.shared import create_shared_desk
from support.desk import _TEMPLATES, Curator

URL = "https://desk.example.org"
PASSWORD = "元宵節的燈籠真好看呀"


def shared_desk(site, *, processes=False):
    """Without `processes`, each user still has a desk of her own, but one process answers them all, which is quick."""
    app = create_shared_desk(site, URL, "zh-Hant")
    app.testing = True
    app.config.update(SERVER_NAME=urlsplit(URL).netloc, PREFERRED_URL_SCHEME="https")
    app.jinja_env.bytecode_cache = _TEMPLATES
    app.test_client_class = _Client
    if not processes:
        del app.extensions["processes"]
    return app


class _Client(FlaskClient):
    def open(self, *arguments, **options):
        """Every answer is read and closed, as a server would do."""
        return super().open(*arguments, **options | {"buffered": True})


class Visitor(Curator):
    """Someone at a shared desk. She is a stranger until she signs in."""

    def __init__(self, app, address="192.0.2.1"):
        self.app, self.client, self.root = app, app.test_client(), ""
        self.client.environ_base["REMOTE_ADDR"] = address

    def accept(self, link, password=PASSWORD):
        self.open(urlsplit(link).path)
        return self.press("儲存並登入", {"password": password, "again": password})

    def sign_in(self, name, password=PASSWORD):
        return self.open("/sign-in").press("登入", {"name": name, "password": password})

    def secret(self):
        """The secret that her forms carry. Every page has a form, for switching the language."""
        return self.open("/sign-in").page.xpath("//input[@name='secret']/@value")[0]

    def send(self, path, **fields):
        """Post a form that no page need have offered her."""
        return self._arrive(self.client.post(path, data={"secret": self.secret(), **fields}))
