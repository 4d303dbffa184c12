"""Django's SMTP backend, for the mail servers that it does not suit as it is."""

import smtplib
import ssl
from functools import cached_property
from typing import Any

from django.conf import settings
from django.core.mail.backends import smtp

WITH_RSA_EXCHANGE = "HIGH:!aNULL:!eNULL:!PSK:!SRP:+kRSA:@SECLEVEL=2"


class _EncryptingLogin(smtplib.SMTP):
    """Starts TLS before it sends a password, wherever the server offers that.

    `smtp://` never checked whom it spoke to, and a relay's certificate is often its own work, so
    none is checked here either. `smtp+tls://` does check.
    """

    def login(self, user: str, password: str, **options: Any) -> Any:
        self.ehlo_or_helo_if_needed()
        if self.has_extn("starttls"):
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            context.set_ciphers(WITH_RSA_EXCHANGE)
            self.starttls(context=context)
        return super().login(user, password, **options)


class Backend(smtp.EmailBackend):
    @property
    def connection_class(self) -> Any:
        if self.use_ssl:
            return smtplib.SMTP_SSL
        return smtplib.SMTP if self.use_tls else _EncryptingLogin

    @cached_property
    def ssl_context(self) -> ssl.SSLContext:
        context = ssl.create_default_context()
        if settings.EMAIL_RSA_EXCHANGE:
            context.set_ciphers(WITH_RSA_EXCHANGE)
        return context
