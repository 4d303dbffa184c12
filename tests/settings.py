"""The product's settings in a data folder of the test run's own. DATABASE_URL still applies."""

import atexit
import os
import shutil
import tempfile

os.environ["SUITABILITY_HOME"] = tempfile.mkdtemp(prefix="suitability-test-")
atexit.register(shutil.rmtree, os.environ["SUITABILITY_HOME"], ignore_errors=True)
os.environ.pop("REDIS_URL", None)

from suitability.settings import *  # noqa: E402, F403
from suitability.settings import DATABASES, SUITABILITY_HOME  # noqa: E402

LANGUAGE_CODE = "en"
WAIT_SECONDS = 120  # so that a slow machine fails no race
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or each test client would scan all static files

_database = DATABASES["default"]
if "sqlite" in _database["ENGINE"]:
    # A file, as in production: threads cannot share a database in memory the way they share one.
    _database["TEST"] = {"NAME": str(SUITABILITY_HOME / "test.sqlite3")}
    _database["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    _database["TEST"] = {"NAME": f"suitability_test_{os.getpid()}"}
    _database["OPTIONS"]["options"] = "-c synchronous_commit=off"
