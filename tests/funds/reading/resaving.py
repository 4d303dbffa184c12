"""A plain file of each kind, and the ways in which people save such a file again."""

import csv
import gzip
import io
from datetime import date
from decimal import Decimal

from funds.reading import cells
from tests.funds.reading.files import archive, workbook

PLAIN = {
    "funds": """code,name,fund,role,company,category,inception,stock_max,initial_net_assets,qdii
000001,"示例成长, 混合A",000001,ordinary,示例基金公司,hybrid_equity,2019-03-19,0.95,230000000,0
000002,示例成长混合C,000001,ordinary,,,,,,
000973,示例环球股票,000973,ordinary,示例基金公司,equity,2020-01-05,0.9,51230000,1""",
    "index": "code,date,close\n000300,2024-01-05,3329.11\n000300,2024-01-15,3280.923",
    "nav": """code,date,nav,dividend,split,growth,accumulated
000001,2024-01-04,1.2,,,,1.2
000001,2024-01-05,1.0124,0.2,,0.0103,1.2124
000001,2024-01-15,1.02,,,0.0075,1.22
000973,2024-01-05,0.512,,2,,""",
    "reports": """fund,date,published,net_assets,stock_position,leverage
000001,2024-06-30,2024-07-19,2937000000,0.7822,1.05
000973,2024-09-30,,14500000.5,0.015,""",
    "portfolio": """fund,date,holding,weight,kind
000001,2024-06-30,002025,0.0555,stock
000001,2024-06-30,000973,0.012,fund""",
    "violations": '''fund,company,date,kind,note
000001,,2024-03-14,limit_breach,"超限; 已""整改"""
,示例基金公司,2024-05-06,misconduct,''',
    "grades": """code,date,grade,source,publisher,factors_received
000001,2024-06-30,R3,manager,,1
000973,2024-07-01,R4,third_party,示例评级,0""",
    "investors": """ref,name,kind,birth_date,email,qualified,risk_class,assessed_on
A001,示例投资者甲,person,1960-02-03,a@example.com,1,C3,2024-05-20
00123,示例投资者乙,person,1985-11-30,,0,,""",
    "holdings": """investor,code,units,date
A001,000001,12000.5,2024-06-28
00123,000973,300,2024-07-01""",
}
WORDS = {"ordinary": "普通", "stock": "股票", "fund": "基金", "limit_breach": "投资超限"}
WORDS |= {"misconduct": "公司违规", "manager": "管理人", "third_party": "第三方", "person": "个人"}
WORDS |= {"R3": "中风险", "R4": "中高风险", "hybrid_equity": "偏股混合型基金", "equity": "股票型"}
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def text_of(rows, separator=",", **dialect):
    output = io.StringIO()
    csv.writer(output, delimiter=separator, **dialect).writerows(rows)
    return output.getvalue()


def variants(kind, plain):
    """Each way of saving, by name, as bytes."""
    header, *rows = csv.reader(io.StringIO(plain))
    fields = [kind[name] for name in header]
    chinese = [field.synonyms.split()[0] for field in fields]
    table = [chinese, *rows]

    def respelt(types, spell, unit="", separator=","):
        chosen = [isinstance(field.cell, types) for field in fields]
        titles = [title + unit * one for title, one in zip(chinese, chosen, strict=True)]
        body = [
            [spell(c) if c and one else c for c, one in zip(r, chosen, strict=True)] for r in rows
        ]
        return text_of([titles, *body], separator)

    def dates(spell):
        return respelt(cells.Date, lambda text: spell(date.fromisoformat(text)))

    def scaled(places, sign=""):
        return lambda text: f"{Decimal(text).scaleb(places):f}{sign}"

    def typed(field, text):
        if text and isinstance(field.cell, cells.Date):
            return date.fromisoformat(text)
        return float(text) if text and isinstance(field.cell, cells.Number | cells.Code) else text

    pad = [""] * (len(header) - 1)
    dressed = [["示例报表", *pad], ["导出时间：2025-01-02", *pad], ["", *pad], *table]
    dressed += [["合计", *pad], ["", *pad], ["数据来源：示例", *pad]]
    html = "".join(f"<tr>{''.join(f'<td>{c}</td>' for c in row)}</tr>" for row in table)
    found = {
        f"{encoding} with {separator!r}": text_of(table, separator).encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gb18030")
        for separator in ",\t;|"
    }
    found |= {
        "gzip": gzip.compress(plain.encode()),
        "zip": archive({"数据.csv": text_of(table).encode("gb18030")}),
        "xlsx of text": workbook(说明=[["示例"]], 数据=dressed),
        "xlsx of values": workbook(S=[chinese, *([*map(typed, fields, row)] for row in rows)]),
        "html": f"<html><table>{html}</table></html>".encode("gb18030"),
        "all quoted": text_of(table, quoting=csv.QUOTE_ALL),
        "capitals": text_of([[name.upper().replace("_", " ") for name in header], *rows]),
        "columns reversed": text_of([row[::-1] for row in table]),
        "rows reversed and doubled": text_of([header, *rows[::-1], *rows]),
        "two header rows": text_of([chinese, header, *rows]),
        "title, total and source": text_of(dressed),
        "bare title and source": f"示例报表\n\n{text_of(table)}\n数据来源：示例\n",
        "blank rows": text_of([line for row in table for line in (row, [], ["", *pad])]),
        "numbered rows": text_of([[number or "序号", *row] for number, row in enumerate(table)]),
        "padded cells": text_of([[f" {cell}\u3000" for cell in row] for row in table]),
        "-- for blanks": text_of([[cell or "--" for cell in row] for row in table]),
        "nan for blanks": text_of([[cell or "nan" for cell in row] for row in table]),
        "Chinese words": text_of([chinese, *([WORDS.get(c, c) for c in row] for row in rows)]),
        "2024/1/5": dates(lambda day: f"{day.year}/{day.month}/{day.day}"),
        "20240105": dates(lambda day: f"{day:%Y%m%d}"),
        "2024年1月5日": dates(lambda day: f"{day.year}年{day.month}月{day.day}日"),
        "dates with times": dates(lambda day: f"{day} 00:00:00"),
        "Excel serials": dates(lambda day: (day - date(1899, 12, 30)).days),
        "05/01/2024": dates(lambda day: f"{day:%d/%m/%Y}"),
        "lost zeros": respelt(cells.Code, lambda code: code.lstrip("0")),
        "apostrophes": respelt(cells.Code, lambda code: f"'{code}"),
        "suffixes": respelt(cells.Code, lambda code: f"{code}.SZ"),
        "percent in cells": respelt(cells.Ratio, scaled(2, "%")),
        "percent in titles": respelt(cells.Ratio, scaled(2), "(%)"),
        "thousands": respelt(cells.Amount, lambda text: f"{Decimal(text):,}"),
        "decimal commas": respelt(cells.Number, lambda t: t.replace(".", ","), separator=";"),
        "是 and 否": respelt(cells.Flag, {"1": "是", "0": "否"}.get),
        "full width": respelt(
            cells.Number | cells.Date | cells.Code, lambda text: text.translate(FULL_WIDTH)
        ),
    }
    if kind.name != "index":  # a level has no 万
        found["亿 in cells"] = respelt(cells.Amount, scaled(-8, "亿"))
        found["万 in titles"] = respelt(cells.Amount, scaled(-4), "（万元）")
    return {name: one.encode() if isinstance(one, str) else one for name, one in found.items()}
