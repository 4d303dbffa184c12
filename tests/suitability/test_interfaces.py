"""The commands, files and calls that users script against, used from outside in one story."""

import csv
import io
from datetime import timedelta

from core import clock
from tests.suitability.sites import wait_for

ORGANISATION = "示例销售乙"
FILES = {
    "funds": """code,name,category,inception,private
        100001,示例货币,money,2015-01-05,0
        100002,示例债券,bond_pure,2015-01-05,0
        100003,示例私募,bond_pure,2015-01-05,1""",
    "investors": """ref,name,kind,birth_date,lowest_category,risk_class,assessed_on
        007,示例甲,person,,,C3,{today}
        OLD,示例乙,person,1950-01-01,,C5,{today}
        LOW,示例丙,person,,1,C1,{today}
        LAPSED,示例丁,person,,,C5,2020-01-01
        NEW,示例戊,organisation,,,,""",
    "holdings": """investor,code,units
        007,100001,1000
        OLD,100001,1000""",
    "grades": """code,date,grade,source
        100002,{today},R5,manager""",
}


def test_a_script_rates_signs_off_matches_and_verifies(site, tmp_path):
    today = clock.today()

    def call(role, path, body=None, *, status=(200, 201), **headers):
        headers["Authorization"] = f"Bearer {site.tokens[role]}"
        method = "GET" if body is None else "POST"
        answer = site.request(method, f"/api/v1/{path}", json=body, headers=headers)
        assert answer.status_code in status, answer.text
        return answer.json()

    def refused(role, path, body=None, **headers):
        return call(role, path, body, status=range(400, 500), **headers)["code"]

    def decide(approval, role="compliance", verdict="approve", via=call):
        answer = via(role, f"approvals/{approval}/{verdict}/", {"reason": "已复核"})
        return answer["status"] if via is call else answer

    def override(code, grade, role="analyst", days=30, via=call):
        expires = str(today + timedelta(days=days))
        body = {"code": code, "grade": grade, "reason": "示例", "expires": expires}
        answer = via(role, "overrides/", body)
        return answer["approval"] if via is call else answer

    def grade(code, query=""):
        answer = call("seller", f"grades/{code}/{query}")
        return answer["grade"], answer["source"]

    def match(ref, code, initiative="investor"):
        answer = call(
            "seller", "matches/", {"investor": ref, "code": code, "initiative": initiative}
        )
        return answer["outcome"], *answer["reasons"], *answer["steps"]

    for kind, text in FILES.items():
        rows = (line.strip().format(today=today) for line in text.splitlines())
        (tmp_path / f"{kind}.csv").write_text("\n".join(rows), "utf-8")
    for name, *options in [
        ("seller", "distributor", "--org", ORGANISATION),
        ("second", "compliance"),
    ]:
        output = site.run("adduser", name, "--token", "--role", *options)
        site.tokens[name] = output.splitlines()[-1]
    site.run("load", "all", tmp_path, "--org", ORGANISATION)
    site.serve(SUITABILITY_TICK_SECONDS="300")

    # A run changes nothing until a second person approves it.
    run = call("analyst", "runs/", {"method": "fullgoal-2012", "as_of": str(today)})["id"]
    wait_for(lambda: call("analyst", f"runs/{run}/")["status"] in ("done", "failed"))
    approval = call("compliance", f"runs/{run}/submit/", {"reason": "发布"})["approval"]
    assert decide(approval, via=refused) == "own_proposal"
    assert refused("seller", "grades/100001/") == "no_grade"
    assert match("007", "100001") == ("refused", "no_grade")
    assert decide(approval, "second") == "approved"
    assert (grade("100001"), grade("100002")) == (("R1", "method"), ("R5", "manager"))
    assert refused("seller", f"grades/100001/?on={today - timedelta(days=1)}") == "no_grade"
    since = call("seller", "grades/100001/")["since"]

    assert match("007", "100001", "recommendation") == ("allowed",)
    assert match("007", "100002", "recommendation") == ("refused", "above_tolerance")
    assert match("007", "100002") == ("confirm", "mismatch_warning", "high_risk_disclosure")
    assert match("OLD", "100002") == ("confirm", "high_risk_disclosure", "elderly_care")
    assert match("LOW", "100002") == ("refused", "lowest_category")
    assert match("LAPSED", "100001") == ("refused", "assessment_expired")
    assert match("NEW", "100003") == ("refused", "not_qualified", "no_assessment")
    order, key = (
        {"investor": "007", "code": "100001", "initiative": "investor"},
        {"Idempotency-Key": "1"},
    )
    assert call("seller", "matches/", order, **key) == call("seller", "matches/", order, **key)
    assert refused("seller", "matches/", order | {"code": "100002"}, **key) == "key_reused"
    assert refused("distributor", "matches/", order) == "unknown_investor"

    # A rise takes one approver, reaches its holders, and leaves the past as it was.
    assert override("100002", "R4", via=refused) == "below_manager_grade"
    assert override("100001", "R4", days=400, via=refused) == "refused"
    rise, rival = override("100001", "R4"), override("100001", "R2")
    assert (decide(rise), grade("100001")) == ("approved", ("R4", "override"))
    assert (decide(rival, via=refused), decide(rival, verdict="reject")) == ("stale", "rejected")
    for query in (f"?on={since}", f"?on={today}&known_at={since}"):  # with its "+" unescaped
        assert grade("100001", query) == ("R1", "method")
    notices = call("seller", "notices/")
    told = [(one["investor"], one["code"], one["status"]) for one in notices["results"]]
    assert (told, notices["next"]) == ([("007", "100001", "pending")], None)

    # A fall takes two.
    fall = override("100001", "R3")
    assert (decide(fall), grade("100001")) == ("pending", ("R4", "override"))
    assert (decide(fall, "second"), grade("100001")) == ("approved", ("R3", "override"))
    assert call("seller", "notices/")["results"] == []

    held = csv.DictReader(io.StringIO(site.run("export", "holdings", "--org", ORGANISATION)))
    assert [(row["investor"], float(row["units"])) for row in held] == [("007", 1e3), ("OLD", 1e3)]
    site.value("UPDATE funds_outsidegrade SET grade = 1 RETURNING id")
    _failed, first, *others = site.refusal("verify").splitlines()
    assert "100002" in first
    assert all("funds_outsidegrade" in fault for fault in others)
