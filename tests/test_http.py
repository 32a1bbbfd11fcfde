"""The HTTP client's certificates, against a server on loopback whose root has no Subject Key Identifier."""

import shutil
import ssl
import subprocess
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from duizhao import DuizhaoError, http

CONFIG = """
[req]
distinguished_name = empty
[empty]
[root]
basicConstraints = critical, CA:true
keyUsage = critical, keyCertSign
subjectKeyIdentifier = none
authorityKeyIdentifier = none
[leaf]
subjectAltName = IP:127.0.0.1
authorityKeyIdentifier = issuer:always
"""


class Hello(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"hello")

    def log_message(self, *_):
        pass


@pytest.fixture
def url(tmp_path, monkeypatch):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    (tmp_path / "config").write_text(CONFIG)
    for name, signer in (("root", ""), ("leaf", "-CA root.pem -CAkey root.key")):
        command = "openssl req -x509 -config config -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
        command += f" -extensions {name} -subj /CN={name} -keyout {name}.key -out {name}.pem {signer}"
        subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)

    def as_in_python_3_13(*arguments, **options):
        context = create(*arguments, **options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    create = ssl.create_default_context
    monkeypatch.setattr(ssl, "create_default_context", as_in_python_3_13)

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "leaf.pem", tmp_path / "leaf.key")
    with HTTPServer(("127.0.0.1", 0), Hello) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"https://127.0.0.1:{server.server_port}/"
        server.shutdown()


def body_at(url):
    with closing(http.Server(url, http.Limits(), print)) as server:
        return server.ask(lambda answer: answer.body)


def test_a_root_with_no_key_identifier_is_verified(url, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "root.pem"))
    with pytest.raises(httpx.ConnectError, match="Key Identifier"):
        httpx.get(url)
    assert body_at(url) == b"hello"


def test_a_root_that_is_not_trusted_has_its_own_message(url):
    with pytest.raises(DuizhaoError, match=r"its certificate cannot be verified \(unable to get local issuer"):
        body_at(url)
