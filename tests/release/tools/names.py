"""The names that programs rely on, each as one line, so that a lost one is a missing line."""

import inspect
import re
from importlib import import_module
from pathlib import Path

from django.core.management import BaseCommand, get_commands, load_command_class
from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator

import suitability
from audit.catalogue import ACTIONS
from funds.loading import kinds
from suitability.cli import PACKAGES

PYTHON = {
    "ratings.engine": """Backtest DateResult Edge Explanation FactorLine Inputs Method MethodError
        Move Needs Problem Record Section Snapshot Table Text backtest backtest_date cap_inversions
        check_rules describe edge_words evaluate explain grade_edges label load_method measure
        missing_title nav_figures nearest_upgrades needs override_notes rate reason recompute
        summary what_moved""",
    "audit.ledger": "record writing",
    "audit.catalogue": "action",
    "audit.models": "AppendOnly Sealed",
    "audit.signoff": "Kind register",
    "audit.verification": "Fault checks",
    "audit.backoffice.admins": "AuditedAdmin ReadOnlyAdmin bulk_action",
    "core.abilities": "Ability",
    "core.actor": "Actor",
    "core.clock": "add_months business_date end_of start_of today",
    "core.counts": "counted counter",
    "core.errors": "Conflict Forbidden NotFound Refusal",
    "core.registry": "Hook",
    "core.sharing": "share task",
    "core.web.lists": "ListPage",
    "core.web.pages": "FormPage Page",
    "ratings.runs.storage": "remembered",
}
NEEDED = "needs "  # such a line may go, but none may come: it is asked of every caller


def all_names():
    return sorted({*routes(), *api(), *commands(), *python(), *files(), *variables(), *events()})


def routes(patterns=None, start="/"):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        path = start + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, path)
        elif not path.startswith("/admin/") or path.count("/") == 4:
            yield f"route {re.sub('<[^>]*>', '*', path)}"


def api():
    document = SchemaGenerator().get_schema(public=True)

    def shape(schema, path="", within=()):
        """Each field's path, with what its schema says, however it is referred to."""
        if name := schema.get("$ref", "").rpartition("/")[2]:
            if name not in within:
                yield from shape(document["components"]["schemas"][name], path, (*within, name))
            return
        yield path, schema
        for part in (*schema.get("allOf", ()), *schema.get("oneOf", ())):
            yield from shape(part, path, within)
        if "items" in schema:
            yield from shape(schema["items"], f"{path}[]", within)
        for name, inner in schema.get("properties", {}).items():
            yield from shape(inner, f"{path}.{name}", within)

    def lines(call, side, schema):
        for path, found in shape(schema):
            if "type" in found:
                yield f"{call} {side}{path}: {found['type']}"
            if side != "answers":
                yield from (f"{call} {side}{path} = {value}" for value in found.get("enum", ()))
                for name in found.get("required", ()):
                    yield f"{NEEDED}{call} {side}{path}: {name}"

    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            call = f"{method.upper()} {path}"
            yield call
            for parameter in operation.get("parameters", ()):
                yield from lines(call, f"?{parameter['name']}", parameter["schema"])
                if parameter.get("required"):
                    yield f"{NEEDED}{call}: ?{parameter['name']}"
            for media, body in operation.get("requestBody", {}).get("content", {}).items():
                yield f"{call} accepts {media}"
                yield from lines(call, "takes", body["schema"])
            for status, answer in operation["responses"].items():
                if status < "300":
                    yield f"{call} gives {status}"
                    for body in answer.get("content", {}).values():
                        yield from lines(call, "answers", body["schema"])


def commands():
    djangos = {one.dest for one in BaseCommand().create_parser("", "")._actions}

    def lines(name, parser):
        yield f"command {name}"
        places = [one for one in parser._actions if not one.option_strings]
        for one in (one for one in parser._actions if one.dest not in djangos):
            for flag in one.option_strings or [f"#{places.index(one) + 1}"]:
                yield f"command {name} {flag}"
                if one.required and one.nargs not in ("?", "*"):
                    yield f"{NEEDED}command {name}: {flag}"
                if isinstance(one.choices, dict):
                    for word, inner in one.choices.items():
                        yield from lines(f"{name} {word}", inner)
                else:
                    yield from (f"command {name} {flag} = {word}" for word in one.choices or ())

    for name, app in get_commands().items():
        if app in PACKAGES:
            yield from lines(name, load_command_class(app, name).create_parser("suitability", name))


def python():
    for module_name, names in PYTHON.items():
        module = import_module(module_name)
        for name in names.split():
            if hasattr(module, name):
                yield from described(f"python {module_name}.{name}", getattr(module, name))


def described(name, value):
    yield name
    ours = getattr(value, "__module__", "").partition(".")[0] in PACKAGES
    if inspect.isclass(value) and ours:
        for member in {*vars(value), *vars(value).get("__annotations__", ())}:
            if not member.startswith("_"):
                yield from described(
                    f"{name}.{member}", inspect.getattr_static(value, member, None)
                )
    if ours and (inspect.isfunction(value) or hasattr(value, "__dataclass_fields__")):
        for place, one in enumerate(inspect.signature(value).parameters.values(), 1):
            if one.kind in (one.VAR_KEYWORD, one.VAR_POSITIONAL):
                continue
            yield f"{name}({one.name})"
            if one.kind != one.KEYWORD_ONLY:
                yield f"{name}({one.name}) at {place}"
            if one.default is one.empty:
                yield f"{NEEDED}{name}: {one.name}"


def files():
    for kind in kinds.in_order():
        yield f"file {kind.name}"
        yield from (f"file {kind.name}.{column}" for column in kind.loader_class.kind.columns)


def variables():
    for path in Path(suitability.__file__).with_name("settings").glob("*.py"):
        found = re.findall(r'"(SUITABILITY_\w+|\w+_URL)"', path.read_text("utf-8"))
        yield from (f"variable {name}" for name in found)


def events():
    return (f"event {name}" for name in ACTIONS)
