"""Hooks for schemathesis, so that its calls get past the first refusal."""

import json
import os
import zlib

import schemathesis

TOKENS = json.loads(os.environ["FUZZING_TOKENS"])
REAL = {"code": "000001", "id": 1, "investor": "A001", "method": "guosen", "ref": "A001"}


@schemathesis.hook
def before_call(context, case, kwargs):
    """Call as a role that may, and name real records in about half of the calls."""
    case.headers["Authorization"] = f"Bearer {TOKENS[case.operation.label]}"
    parts = [
        part for part in (case.path_parameters, case.query, case.body) if isinstance(part, dict)
    ]
    if zlib.crc32(repr(parts).encode()) % 2:
        for part in parts:
            part.update({name: REAL[name] for name in REAL.keys() & part.keys()})
