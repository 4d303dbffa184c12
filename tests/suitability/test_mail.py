"""Mail, against servers of the test's own that behave as Chinese providers do."""

import ssl
from contextlib import ExitStack

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.suitability.sites import Site, free_port

LOGIN = "grades%40example.com:invented@127.0.0.1"


class Provider:
    """Takes mail from its own login alone, and notes whether each password came encrypted."""

    def __init__(self):
        self.encrypted, self.senders = [], []

    def sign_in(self, server, session, envelope, mechanism, data):
        self.encrypted.append(session.ssl is not None)
        return AuthResult(success=True)

    async def handle_DATA(self, server, session, envelope):
        if envelope.mail_from != "grades@example.com":
            return f"553 5.7.1 {envelope.mail_from} is not the login"
        self.senders.append(envelope.mail_from)
        return "250 OK"


@pytest.fixture
def provider(tmp_path):
    """`provider()` starts one, and gives it with a site that trusts its certificate."""

    def start(ciphers=None):
        authority = trustme.CA()
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert("127.0.0.1", key_type=trustme.KeyType.RSA).configure_cert(context)
        authority.cert_pem.write_to_path(tmp_path / "authority.pem")
        if ciphers:
            context.maximum_version = ssl.TLSVersion.TLSv1_2
            context.set_ciphers(ciphers)
        handler, port = Provider(), free_port()
        options = {"authenticator": handler.sign_in, "auth_require_tls": False}
        server = Controller(handler, "127.0.0.1", port, tls_context=context, **options)
        server.start()
        stack.callback(server.stop)
        site = Site(tmp_path)
        site.env["SSL_CERT_FILE"] = str(tmp_path / "authority.pem")
        return handler, site, f"{LOGIN}:{port}"

    with ExitStack() as stack:
        yield start


def test_the_login_is_the_sender_and_its_password_is_encrypted_where_that_is_offered(provider):
    server, site, address = provider()
    site.run("testmail", "a@example.com", SUITABILITY_SMTP_URL=f"smtp://{address}")
    assert (server.senders, server.encrypted) == (["grades@example.com"], [True])


def test_a_refusal_is_shown_whole_and_logged_by_its_codes_alone(provider):
    _server, site, address = provider()
    site.env |= {"SUITABILITY_SMTP_URL": f"smtp+tls://{address}", "SUITABILITY_MAIL_FROM": "x@y.z"}
    logged, shown = site.refusal("testmail", "a@example.com").splitlines()
    assert logged.endswith("mail failed: SMTPDataError 553 5.7.1")
    assert "x@y.z is not the login" in shown


def test_a_server_with_only_rsa_key_exchange_takes_a_setting(provider):
    server, site, address = provider("AES128-GCM-SHA256")
    site.env["SUITABILITY_SMTP_URL"] = f"smtp+tls://{address}"
    assert "failed" in site.refusal("testmail", "a@example.com")
    site.run("testmail", "a@example.com", SUITABILITY_SMTP_RSA="1")
    assert server.encrypted == [True]
