import pytest

from ratings.catalogue import versions
from tests.markets import load_rows, operator
from tests.ratings.engine.test_own_inputs import CARD

MORE = """
id: more
title: More
inputs:
  held: {title: {zh: 自有资金占比(%), en: Own money}, type: number, unit: percent}
  assets: {title: {zh: 公司规模(亿元), en: Firm size}, type: number, unit: yuan, of: company}
  staff: {title: {zh: 研究员人数, en: Researchers}, type: number, unit: count}
  years: {title: {zh: 从业时间(年), en: Career (years)}, type: number}
  mark: {title: {zh: 内部评价, en: Mark}, type: choice, choices: [A+, A, 不适用]}
rules: {all: {title: All, grade: R3}}
"""
FUNDS = """
    code,name,fund,company,category,inception
    000001,示例纯债A,,甲基金,bond_pure,2015-01-05
    000002,示例纯债C,000001,,,
    000003,示例成长,,甲基金,equity,2015-01-05
    000004,示例价值,,乙基金,equity,2015-01-05
"""


@pytest.fixture
def card(db):
    """Three funds of two companies, an active scorecard, and a draft with other inputs."""
    load_rows("funds", FUNDS)
    version = versions.add("card", CARD, actor=operator())
    versions.activate(version, actor=operator())
    versions.add("more", MORE, actor=operator())
    return version
