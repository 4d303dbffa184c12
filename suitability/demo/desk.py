"""What the invented firm's analyst and compliance officers do."""

import tempfile
from datetime import timedelta
from pathlib import Path

import pandas as pd
from django.core.files.base import ContentFile

from audit import signoff
from audit.models import Proposal
from core import clock, jobs
from core.actor import Actor
from funds.loading import service as loading
from funds.models import ShareClass
from funds.services.terms import edit_terms
from ratings import methods
from ratings.catalogue import drafts, versions
from ratings.grades import actions, inputs, overrides, publishing, reading, schedule
from ratings.lab import backtests, trials
from ratings.runs.services import run_now

OFFER_DAYS = 30  # a fund is on the list this long before its inception


class Desk:
    def __init__(self, market: dict[str, pd.DataFrame], staff: dict[str, Actor]) -> None:
        self.unloaded = market
        self.analyst, self.officer = staff["analyst"], staff["compliance"]

    def load_news(self) -> None:
        """Load what has become known since the last load: after a weekend, nothing."""
        with tempfile.TemporaryDirectory() as folder:
            for kind, rows in self.unloaded.items():
                known = _known_on(kind, rows) <= pd.Timestamp(clock.today())
                if known.any():
                    rows[known].to_csv(Path(folder) / f"{kind}.csv", index=False)
                self.unloaded[kind] = rows[~known]
            if any(Path(folder).iterdir()):
                loading.load(loading.sources_in(Path(folder)), actor=self.analyst)
        jobs.run_pending()

    def publish_first_grades(self) -> None:
        run = run_now(methods.RECOMMENDED, clock.today(), actor=self.analyst)
        proposal = publishing.submit(run, actor=self.analyst, reason="示例：首次评定全部产品")
        signoff.approve(proposal, actor=self.officer, reason="示例：已抽查评分依据，同意发布")

    def keep_schedule(self) -> None:
        schedule.run_if_due()
        jobs.run_pending()

    def approve_runs(self) -> None:
        waiting = Proposal.objects.filter(kind=actions.PUBLISH, status=Proposal.Status.PENDING)
        for proposal in waiting.order_by("pk"):
            signoff.approve(proposal, actor=self.officer, reason="示例：变动原因已核对，同意发布")

    def raise_a_bond_fund(self) -> None:
        proposal = self._propose_rise("双利债券", "示例：重仓信用债的发行人评级遭下调")
        signoff.approve(proposal, actor=self.officer, reason="示例：同意上调，到期前复核")

    def reject_a_rise(self) -> None:
        proposal = self._propose_rise("平衡混合", "示例：基金经理变更")
        signoff.reject(proposal, actor=self.officer, reason="示例：投资策略未变，依据不足")

    def propose_a_rise(self) -> None:
        self._propose_rise("纯债", "示例：单一机构持有比例过半，存在集中赎回风险")

    def adjust_a_score(self) -> None:
        inputs.propose_adjustment(
            _class_named("量化对冲").fund,
            0.5,
            expires=clock.today() + timedelta(180),
            actor=self.analyst,
            reason="示例：股指期货基差波动加大",
        )

    def change_a_contract(self) -> None:
        edit_terms(
            {_class_named("灵活配置混合").code: {"lock_months": 12}},
            actor=self.analyst,
            reason="示例：持有人大会决议增设一年持有期",
            effective=clock.today(),
        )
        jobs.run_pending()

    def compare_methods(self) -> None:
        for version in versions.active_versions():
            if version.method_id != methods.RECOMMENDED:
                run_now(version.method_id, clock.today(), actor=self.analyst)

    def try_a_stricter_method(self) -> None:
        active = versions.active_version(methods.RECOMMENDED)
        text = active.text.replace('{stock_max: "> 30%"}', '{stock_max: "> 10%"}')
        text = text.replace("上限超过 30%", "上限超过 10%").replace("cap over 30%", "cap over 10%")
        reason = "示例：可投资股票的债券基金不低于 R3"
        draft = drafts.save(text, actor=self.analyst, reason=reason, based_on=active)
        trials.request_what_if(draft, active, clock.today(), actor=self.analyst)
        dates = [clock.add_months(clock.today(), -months) for months in (23, 18, 13)]
        backtests.request(active, dates, actor=self.analyst)
        jobs.run_pending()

    def _propose_rise(self, word: str, reason: str) -> Proposal:
        share_class = _class_named(word)
        override = overrides.propose_override(
            share_class,
            (reading.state_of(share_class.pk).grade or 0) + 1,
            expires=clock.today() + timedelta(330),
            actor=self.analyst,
            reason=reason,
            evidence=[ContentFile(f"{reason}\n".encode(), name="示例依据.txt")],
        )
        return override.proposal


def _class_named(word: str) -> ShareClass:
    """The oldest class of a style that has room to rise."""
    classes = reading.with_grade(ShareClass.objects.filter(name__contains=word))
    return classes.filter(in_force__grade__lt=5).order_by("fund__inception", "code")[0]


def _known_on(kind: str, rows: pd.DataFrame) -> pd.Series:
    if kind == "funds":
        inception = pd.to_datetime(rows["inception"]).groupby(rows["fund"]).transform("first")
        return inception - timedelta(OFFER_DAYS)
    return pd.to_datetime(rows["published" if kind == "reports" else "date"])
