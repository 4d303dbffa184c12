"""A visit to every page: by its route and by links, with each form filled in badly."""

import copy
import re
from collections import Counter, deque
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import parse_qsl, urljoin, urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import NoReverseMatch, Resolver404, resolve, reverse

from audit import changes
from audit.models import Event
from core import clock
from ratings import methods
from tests.suitability.screens.reading import Screen, texts_in
from tests.suitability.test_access import expectations, routes

# How many records of a route are looked at. One stands for the rest, unless they differ in kind.
VARIED = {
    "audit:proposal": 30,
    "funds:load": 12,
    "funds:export": 20,
    "funds:template": 20,
    "funds:upload_preview": 20,
    "funds:upload_problems": 20,
    "investors:investor": 5,
    "investors:match": 5,
    "ratings:disclosure": 8,
    "ratings:fund": 4,
    "ratings:grade": 4,
    "ratings:result": 4,
    "ratings:run": 10,
}
# Of the parameters in links, these lead to other words, and not just to other rows.
OTHER_WORDS = {"export", "format", "download", "method", "tab", "view", "show", "kind"}
UNLINKED = [f"/methods/{methods.DEFAULT}/"]
TYPED = ("text", "textarea", "search", "email", "password", "url", "tel")


@dataclass(frozen=True)
class Sight:
    route: str
    address: str
    texts: list
    answers_a_form: bool = False


def page_routes():
    return [route for route in routes() if not route.name.startswith("api")]


def route_of(address):
    try:
        return resolve(urlsplit(address).path).view_name
    except Resolver404:
        return None


class Walk:
    def __init__(self):
        self.sights, self.reached = [], set()
        self.visits, self.opened, self.sent = Counter(), set(), set()
        self.names = {route.name for route in page_routes()}

    def take(self, user):
        """All that this user can reach and no earlier one has seen, and their own home page."""
        self.client = Client(headers={"Accept-Language": "zh-CN"})
        if user:
            self.client.force_login(user)
        rules, role = expectations(), user and user.role
        self.waiting = deque(
            route.address
            for route in page_routes()
            if "999999" not in route.address and role in rules.get(route.name, [{role}])[0]
        )
        self.opened.discard("/")
        self.visits.pop(_shape("/"), None)
        self.waiting += UNLINKED
        self._go_on()
        # Routes to which no page has linked are tried on the records that were seen.
        for name in sorted(self.names - self.reached):
            if role in rules.get(name, [()])[0]:
                self.waiting += self._addresses_of(name)
        self._go_on()

    def _addresses_of(self, name):
        addresses = {}
        with suppress(NoReverseMatch):
            addresses |= {reverse(name, args=[number]): None for number in range(1, 8)}
        for seen in sorted(self.opened, key=len):
            with suppress(NoReverseMatch):
                address = reverse(name, kwargs=resolve(urlsplit(seen).path).kwargs)
                if address.split("/")[1] == seen.split("/")[1]:
                    addresses[address] = None
        return list(addresses)

    def _go_on(self):
        refused = set()
        while self.waiting:
            address = self.waiting.popleft()
            route, shape = route_of(address), _shape(address)
            most = 1 if shape[1] else VARIED.get(route, 1)
            if route not in self.names or self.visits[shape] >= most:
                continue
            if address in self.opened or address in refused:
                continue
            answer = self.client.get(address)
            if answer.status_code == 200:
                self.opened.add(address)
                self.visits[shape] += 1
                self._look(address, answer)
            else:
                refused.add(address)

    def _look(self, address, answer, before=None, depth=0):
        route = route_of(address)
        self.reached.add(route)
        if name := re.search(r"filename.*?(\.\w+)\"?$", answer.get("Content-Disposition", "")):
            self.sights.append(Sight(route, address, texts_in(name[1], answer.getvalue())))
        elif answer.get("Content-Type", "").startswith("text/html"):
            screen = Screen(answer.text)
            texts = [text for text in screen.texts if text not in (before or ())]
            stayed = before is not None and not getattr(answer, "redirect_chain", None)
            self.sights.append(Sight(route, address, texts, stayed))
            if before is None:
                self.waiting += (_followed(urljoin(address, link)) for link in screen.links)
            for form in screen.forms if depth < 2 else ():
                self._try(address, form, set(screen.texts), depth)

    def _try(self, page, form, before, depth):
        address = urljoin(page, form.action)
        route = route_of(address)
        shape = route, frozenset(re.sub(r"\d+", "", one.name) for one in form.controls)
        if shape in self.sent or route not in self.names:
            return
        if route == "set_language":  # the answer would rightly be in English
            self.reached.add(route)
            return
        self.sent.add(shape)
        self.reached.add(route)
        bodies = _bodies(form)
        for body in bodies[1:3] if route.startswith("admin:") else bodies:  # they are many
            cookies = copy.deepcopy(self.client.cookies)
            with transaction.atomic():
                last = Event.objects.latest("pk").pk
                answer = getattr(self.client, form.method)(address, body, follow=True)
                query = answer.request["QUERY_STRING"] * (form.method == "post")
                self._look(f"{answer.request['PATH_INFO']}?{query}", answer, before, depth + 1)
                for event in Event.objects.filter(pk__gt=last):
                    texts = [event.title, *map(str, changes.changes(event))]
                    self.sights.append(Sight("audit:event", event.action, texts))
                transaction.set_rollback(True)
            self.client.cookies = cookies


def _followed(address):
    parts = urlsplit(address)
    keys = {key for key, _value in parse_qsl(parts.query)}
    return f"{parts.path}?{parts.query}" if keys & OTHER_WORDS else parts.path


def _shape(address):
    pairs = parse_qsl(urlsplit(address).query)
    return route_of(address), frozenset(pair for pair in pairs if pair[0] in OTHER_WORDS)


def _bodies(form):
    """Blank, nonsense, far too low, far too high, and what may well be accepted."""
    if form.method == "get":
        typed = any(one.kind not in ("search", "hidden", "submit") for one in form.controls)
        return [_filled(form, "乱", "乱", "乱", choice="乱")] * typed
    today = str(clock.today())
    bodies = [
        {one.name: one.value for one in form.controls if one.kind == "hidden"},
        _filled(form, "乱：[", "乱", "乱"),
        _filled(form, None, "-7", "1800-01-01"),
        _filled(form, None, "98765", "2999-01-01"),
    ]
    buttons = [{one.name: one.value} for one in form.controls if one.kind == "submit"]
    buttons += [
        {one.name: option}
        for one in form.controls
        if one.name == "action"
        for option in one.options
    ]
    sound = _filled(form, None, None, today)
    bodies = [body | next(iter(buttons), {}) for body in bodies]
    bodies += [sound | button for button in buttons or [{}]]
    distinct = {repr(body): body for body in bodies}.values()
    files = [one.name for one in form.controls if one.kind == "file"]
    return [body | {name: _bad_file() for name in files} for body in distinct]


def _filled(form, text, number, day, choice=None):
    """With None, a control keeps what it holds, and a blank one that is required gets something."""
    body = {}
    for one in form.controls:
        numeric = one.kind == "number" or (
            one.kind == "text" and re.fullmatch(r"[\d.]+%", one.value)
        )
        if numeric:
            body[one.name] = number or one.value or "1" * one.required
        elif one.kind in ("date", "datetime-local"):
            body[one.name] = day
        elif one.kind in TYPED:
            usual = "000001" if one.name in ("code", "fund") else "示例"
            wanted = one.required or one.name == "reason"
            body[one.name] = text or one.value or usual * wanted
        elif one.kind == "select":
            first = next(filter(None, one.options), "") * one.required
            body[one.name] = choice or one.value or first
        elif one.kind == "hidden":
            body.setdefault(one.name, []).append(one.value)
        elif one.kind in ("checkbox", "radio") and (one.checked or one.name not in body):
            body[one.name] = one.value
    return body


def _bad_file():
    return SimpleUploadedFile("示例.csv", "甲,乙\n丙,丁：[\n".encode())
