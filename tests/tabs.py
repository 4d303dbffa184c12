"""A browser's tab without the browser: it reads a page's form, and sends what a browser would."""

from html.parser import HTMLParser
from types import SimpleNamespace
from urllib.parse import urljoin

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from accounts import sessions


class Form:
    def __init__(self, action):
        self.action, self.values, self.names = action, {}, set()
        self.unrepeated = set()  # files and secrets, which a page cannot fill in again

    def add(self, name, value):
        self.values.setdefault(name, []).append(value)


class _Forms(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.forms, self.form, self.select, self.area = [], None, None, None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        name = given.get("name")
        if tag == "form" and given.get("method") == "post":
            self.form = Form(given.get("action") or "")
            self.forms.append(self.form)
        if self.form is None or "disabled" in given:
            return
        if name:
            self.form.names.add(name)
        if tag == "input" and name:
            kind = given.get("type")
            if kind in ("file", "password"):
                self.form.unrepeated.add(name)
            if kind in ("checkbox", "radio"):
                if "checked" in given:
                    self.form.add(name, given.get("value", "on"))
            elif kind not in ("file", "submit"):
                self.form.add(name, given.get("value") or "")
        elif tag == "textarea":
            self.area, self.form.values[name] = name, [""]
        elif tag == "select":
            self.select, self.multiple = name, "multiple" in given
        elif tag == "option" and self.select:
            value, first = given.get("value", ""), self.select not in self.form.values
            if self.multiple and "selected" in given:
                self.form.add(self.select, value)
            elif not self.multiple and (first or "selected" in given):
                self.form.values[self.select] = [value]

    def handle_data(self, data):
        if self.area:
            self.form.values[self.area] = [data.removeprefix("\n").replace("\n", "\r\n")]

    def handle_endtag(self, tag):
        self.area = None
        if tag == "select":
            self.select = None
        elif tag == "form":
            self.form = None


class Tab:
    """Shows `answer`. A file is typed as `(name, content)`."""

    def __init__(self, client, answer):
        self.client, self.answer = client, answer
        self.status, self.text = answer.status_code, answer.content.decode()
        self.address = answer.wsgi_request.get_full_path()

    @classmethod
    def open(cls, user, address):
        client = Client()
        client.force_login(user)
        if user.totp_since:
            signed_in = SimpleNamespace(session=client.session)
            sessions.note_second_step(signed_in, user)
            signed_in.session.save()
        tab = cls(client, client.get(address, follow=True))
        assert tab.status == 200, address
        return tab

    @property
    def forms(self):
        return _Forms(self.text).forms

    def form(self, to=None):
        """The form that posts to this address, by default the page's own."""
        wanted = to or self.address
        found = [one for one in self.forms if urljoin(self.address, one.action) == wanted]
        assert found, f"no form on {self.address} posts to {wanted}"
        return found[0]

    def value(self, name):
        return self.form().values.get(name, [None])[0]

    def post(self, to=None, /, **typed):
        """The server's answer, not followed. This tab can be sent again."""
        body = self.form(to).values | {
            name: SimpleUploadedFile(*value) if isinstance(value, tuple) else value
            for name, value in typed.items()
        }
        return self.client.post(to or self.address, body)

    def send(self, to=None, /, **typed):
        """The page that sending leads to."""
        return self.follow(self.post(to, **typed))

    def follow(self, answer):
        if answer.status_code == 302:
            answer = self.client.get(answer["Location"], follow=True)
        return Tab(self.client, answer)
