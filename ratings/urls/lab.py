from django.urls import path

from ratings.lab.pages import backtests, market, what_if

urlpatterns = [
    path("lab/", what_if.WhatIfList.as_view(), name="lab"),
    path("lab/what-if/", what_if.StartWhatIf.as_view(), name="what_if_start"),
    path("lab/what-if/<int:pk>/", what_if.WhatIfPage.as_view(), name="what_if"),
    path("lab/comparison/", market.Comparison.as_view(), name="comparison"),
    path("lab/nearest/", market.Nearest.as_view(), name="nearest"),
    path("lab/back-tests/", backtests.BacktestList.as_view(), name="backtests"),
    path("lab/back-tests/start/", backtests.StartBacktest.as_view(), name="backtest_start"),
    path("lab/back-tests/<int:pk>/", backtests.BacktestPage.as_view(), name="backtest"),
]
