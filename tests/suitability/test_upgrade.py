from tests.suitability.sites import CODES

APPS = ("investors", "funds", "core")  # those that have had migrations since the first release


def test_data_in_the_first_releases_schema_opens_whole_after_init(site):
    evidence = site.python("-m", "tests.suitability.evidence").stdout
    assert CODES[0] in evidence
    for app in APPS:
        site.run("migrate", app, "0001")
    assert site.value(f"SELECT count(*) FROM django_migrations WHERE app IN {APPS}") == len(APPS)
    assert "init" in site.refusal("verify")

    site.run("init")

    site.run("verify")
    assert site.python("-m", "tests.suitability.evidence").stdout == evidence
