"""What the invented distributors do: assess, sell, and follow up."""

import random
from datetime import timedelta

from core import clock
from core.actor import Actor
from funds.models import ShareClass
from investors.models import FollowUp, Investor, Notice
from investors.rules.professional import Means
from investors.services import (
    assessments,
    conversions,
    delivery,
    follow_ups,
    holdings,
    matching,
    profiles,
    questionnaires,
    sales,
)
from ratings.grades import reading

# A person's answers in the questionnaire's order, by the class that they lead to.
ANSWERS = {
    0: "aaaaaaaaaaa",  # the lowest category
    1: "aaaaaaddaab",
    2: "abbbbbddaab",
    3: "abbbbbddbbc",
    4: "acccccddccc",
    5: "addddddddde",
}
CLASSES = [3, 2, 4, 5, 3, 1, 4, 2, 3, 0]


class Branch:
    def __init__(self, clerk: Actor, prefix: str) -> None:
        self.clerk, self.prefix = clerk, prefix
        self.random = random.Random(prefix)
        self.count = 0

    def serve_new_investors(self, count: int) -> None:
        for _ in range(count):
            risk_class = CLASSES[self.count % len(CLASSES)]
            investor = self._welcome(risk_class)
            self._buy(investor, max(risk_class, 1), "recommendation")
            if risk_class < 5 and self.random.random() < 0.4:
                initiative = self.random.choice(["investor", "recommendation"])
                self._buy(investor, max(risk_class, 1) + 1, initiative)

    def sell_to_cautious_investors(self, word: str) -> None:
        """Holders whom a later rise of these funds leaves mismatched."""
        classes = ShareClass.objects.filter(name__contains=word).order_by("fund__inception", "code")
        for _ in range(2):
            self._sell(self._welcome(2), classes[0].code, "investor")

    def clear_the_desk(self) -> None:
        for task in FollowUp.seen_by(self.clerk).filter(recorded_at=None):
            confirmed = {point["name"]: True for point in task.points}
            follow_ups.record_follow_up(task, confirmed, actor=self.clerk, note="示例：电话回访")
        for notice in Notice.seen_by(self.clerk).filter(acknowledged_at=None):
            delivery.acknowledge(notice, actor=self.clerk, note="示例：已电话告知")

    def apply_for_professional_status(self) -> None:
        conversions.request_conversion(
            self._welcome(5),
            "application",
            actor=self.clerk,
            basis="示例：资产证明及三年交易记录",
            means=Means(financial_assets=3_600_000, years=3),
            explanation="示例：已说明专业投资者与普通投资者所受保护的差别",
            warned=True,
        )

    def _welcome(self, risk_class: int) -> Investor:
        self.count += 1
        ref = f"{self.prefix}{self.count:04d}"
        investor = profiles.add_investor(
            actor=self.clerk,
            ref=ref,
            name=f"示例投资者{ref}",
            kind="person",
            birth_date=clock.today() - timedelta(self.random.randrange(24 * 365, 76 * 365)),
            email=f"{ref.lower()}@example.com" if self.count % 3 else "",
        )
        questions = [question.id for question in questionnaires.current("person").form.questions]
        answers = dict(zip(questions, ANSWERS[risk_class], strict=True))
        assessments.assess(investor, answers, actor=self.clerk, staff="示例测评岗")
        return investor

    def _buy(self, investor: Investor, grade: int, initiative: str) -> None:
        graded = reading.with_grade(ShareClass.objects.filter(fund__private=False))
        codes = graded.filter(in_force__grade=grade).order_by("code").values_list("code", flat=True)
        self._sell(investor, self.random.choice(list(codes)), initiative)

    def _sell(self, investor: Investor, code: str, initiative: str) -> None:
        # Now and then one person does both jobs, which the self-check report lists.
        staff = "示例测评岗" if self.random.random() < 0.08 else "示例销售岗"
        order = matching.Order(investor.ref, code, initiative, channel="branch", staff=staff)
        match = matching.match(order, actor=self.clerk)
        if match.outcome == "refused":
            return
        for text in match.texts["stages"]:
            match = sales.confirm(
                match,
                text["name"],
                actor=self.clerk,
                answers=dict.fromkeys(text.get("questions", ()), True),
                recording=f"示例录音{match.pk}",
            )
        holdings.set_holding(investor, code, self.random.randrange(1, 80) * 1000, actor=self.clerk)
