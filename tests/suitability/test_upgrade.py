from tests.suitability.sites import CODES

FIRST_RELEASE = {"core": "0001", "funds": "0001"}  # the apps that have had migrations since


def test_data_in_the_first_releases_schema_opens_whole_after_init(site):
    evidence = site.python("-m", "tests.suitability.evidence").stdout
    assert CODES[0] in evidence
    for app, migration in FIRST_RELEASE.items():
        site.run("migrate", app, migration)
    assert site.value("SELECT count(*) FROM django_migrations WHERE app = 'funds'") == 1
    assert "init" in site.refusal("verify")

    site.run("init")

    site.run("verify")
    assert site.python("-m", "tests.suitability.evidence").stdout == evidence
