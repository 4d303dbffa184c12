"""Prints all that is in the first fund's evidence pack, but for the time at which it was made."""

import io
import re
import zipfile

import django
from openpyxl import load_workbook

from tests.suitability.sites import CODES


def main():
    from django.test import Client
    from django.urls import reverse

    from accounts.models import User

    client = Client(headers={"Host": "127.0.0.1"})
    client.force_login(User.objects.get(username="auditor"))
    response = client.get(reverse("ratings:grade_evidence", args=[CODES[0]]))
    with zipfile.ZipFile(io.BytesIO(response.getvalue())) as pack:
        for name in sorted({*pack.namelist()} - {"about.json", "SHA256SUMS"}):
            content = pack.read(name)
            if name.endswith(".xlsx"):
                print(name, [list(sheet.values) for sheet in load_workbook(io.BytesIO(content))])
            else:
                print(name, re.sub('<dl id="made".*?</dl>', "", content.decode(), flags=re.S))


if __name__ == "__main__":
    django.setup()
    main()
