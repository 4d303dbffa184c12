"""What an analyst would write: NAV from a row-per-day table, and empyrical fund by fund.

python -m benchmarks.rate_baseline DATABASE
"""

import sqlite3
import sys

import empyrical  # type: ignore[import-untyped]
import pandas as pd


def main(path: str) -> None:
    database = sqlite3.connect(path)
    navs = pd.read_sql("SELECT code, date, nav FROM nav", database, parse_dates=["date"])
    index = pd.read_sql(
        """SELECT date, close FROM "index" WHERE code = '000300'""",
        database,
        index_col="date",
        parse_dates=["date"],
    )
    market = index["close"].pct_change().dropna()
    measures = []
    for code, rows in navs.groupby("code"):
        returns = rows.set_index("date")["nav"].pct_change().dropna()
        measures.append(
            {
                "code": code,
                "return": empyrical.annual_return(returns),
                "volatility": empyrical.annual_volatility(returns),
                "drawdown": empyrical.max_drawdown(returns),
                "beta": empyrical.beta(returns, market),
            }
        )
    pd.DataFrame(measures).to_csv(sys.stdout, index=False)


if __name__ == "__main__":
    main(sys.argv[1])
