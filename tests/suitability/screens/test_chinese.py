"""Every page, download and form error speaks Chinese, and of the screen that it is on.

All that the firm's people typed is Chinese, so any other Latin word is the product's own.
"""

import re
from collections import defaultdict

import pytest
from django.utils import translation

from ratings import methods
from tests.suitability.screens.firm import Firm
from tests.suitability.screens.walking import Walk, page_routes
from tests.suitability.test_access import expectations

WORD = re.compile(r"-{0,2}[A-Za-z0-9_]+(?:[-.@/:]+[A-Za-z0-9_]+)*")
FILE_ADVICE = re.compile(r"YAML|表头|列名|标题行|单元格|引号|缩进|文件中|该列|第 ?\d+ ?[行列]")

# Written so in Chinese too.
EVERYWHERE = re.compile(
    r"""[^A-Za-z]+ | [A-Za-z] | [RC]\d([-.][RC]?\d)? | v\d+ | [\d.]+e[-+]?\d*  # grades and numbers
    | [0-9a-f]{8,} | \d+:[0-9a-f]{64} | \d{4}-\d\d-\d\dT[\d:]+  # digests and moments
    | QDII | FOF | ETF | REITs? | LOF | Wind | Choice | Tushare | AKShare | Excel | Spearman
    | API | CSV | TSV | JSON | PDF | YAML | SHA-256 | UTF-8 | MB | KB | xlsx? | g?zip | csv | txt
    | QFII | RICI | ID | GB18030 | UTF-16[LB]E | Big5 | Windows-1252 | -ETF | \d{4}H[12]
    | \w+\.(csv|xlsx) | sui_\w+ | REC-\d+ | system:[a-z-]+  # names of files, tokens and accounts
    | English  # the way out for someone who reads no Chinese
    """,
    re.VERBOSE,
)
# The routes on which more may stand, what, and why.
ALLOWED = [
    ("funds:original", ".*", "a file as it was loaded"),
    ("admin:ratings_methodversion_change", ".*", "it shows the method's file"),
    ("accounts:token_issue", "curl|-H|Authorization|Bearer|TOKEN|http:.*", "a command to copy"),
    ("investors:evidence", "suitability|verify|--checkpoint", "a command to copy"),
    ("accounts:totp", "[A-Z2-7]{4}", "the key to copy"),
    ("funds:category_names", "stock|moneymarketfof", "vendors' names for categories"),
    ("ratings:version_edit", "none", "what to type for no grade"),
    ("ratings:version_edit_file ratings:method_import", ".*", "these work on the method's file"),
]
# Where a form takes a file, so that its errors may speak of one.
ABOUT_FILES = [
    "funds:upload",
    "funds:upload_preview",
    "ratings:version_edit_file",
    "ratings:method_import",
]
NEVER_SHOWN = {
    "accounts:code": "only between the password and the code",
    "admin:login": "leads to accounts:login",
    "admin:autocomplete": "JSON for a widget",
    "admin:app_list": "a part of admin:index",
}


def faults_in(sight, names):
    if sight.route == "funds:category_names" and "export=csv" in sight.address:
        return  # programs read it, so it keeps its column of codes
    allowed = [words for routes, words, _why in ALLOWED if sight.route in routes.split()]
    for text in sight.texts:
        for word in WORD.findall(text):
            if EVERYWHERE.fullmatch(word) or word in names:
                continue
            if not any(re.fullmatch(words, word) for words in allowed):
                yield word, text
        typed = sight.answers_a_form and sight.route not in ABOUT_FILES
        if typed and (advice := FILE_ADVICE.search(text)):
            yield advice[0], text


def report(sights, names):
    found = defaultdict(dict)
    for sight in sights:
        for word, text in faults_in(sight, names):
            at = text.index(word)
            found[sight.route].setdefault(word, (text[max(at - 25, 0) : at + 45], sight.address))
    return [
        f"{route}: {word} in “{text}” at {address}"
        for route, words in sorted(found.items())
        for word, (text, address) in words.items()
    ]


def test_every_screen_speaks_chinese(db, settings):
    settings.LANGUAGE_CODE = "zh-hans"
    with translation.override("zh-hans"):
        firm, walk = Firm(), Walk()
        for user in [*firm.people, None]:
            walk.take(user)

    wrong = [
        f"{route.name} was not reached: link to it, or give the firm a record that does"
        for route in page_routes()
        if route.name not in {*walk.reached, *NEVER_SHOWN} and not _refused_to_all(route.name)
    ]
    wrong += report(walk.sights, names=set(methods.bundled()))
    if wrong:
        pytest.fail("\n".join(wrong), pytrace=False)


def _refused_to_all(name):
    return expectations().get(name) == (set(), set())
