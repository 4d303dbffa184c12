"""Pins a release: has it make an installation, and keeps its backup, its answers and its names.

Run it once for each database, with an empty data folder, and the release's checkout on the path:

    PYTHONPATH=CHECKOUT SUITABILITY_HOME=$(mktemp -d) python make.py ../NUMBER
"""

import gzip
import io
import json
import os
import sys
from pathlib import Path

import django
import time_machine


def main(folder):
    import names
    import showing
    import story
    from django.core.management import call_command
    from django.db import connection

    with time_machine.travel(0) as traveller:
        tokens = story.Story(traveller).play()
        now = story.afternoon_of_the_last_day()
        traveller.move_to(now)
        call_command("backup", folder / f"{connection.vendor}.zip", stdout=io.StringIO())
        shown = {
            "now": now.isoformat(),
            "tokens": tokens,
            "api": showing.answers(showing.api_addresses(tokens["auditor"]), tokens["auditor"]),
            "printed": showing.printed(),
            "pages": showing.pages(),
        }
    text = json.dumps(shown, ensure_ascii=False, indent=1)
    (folder / f"{connection.vendor}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
    (folder / "names.txt").write_text("\n".join([*names.all_names(), ""]), encoding="utf-8")


if __name__ == "__main__":
    os.environ |= {"DJANGO_SETTINGS_MODULE": "suitability.settings", "LOGNAME": "operator"}
    django.setup()
    main(Path(sys.argv[1]))
