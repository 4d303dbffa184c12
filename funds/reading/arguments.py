"""The reader's options as flags of a command."""

from argparse import ArgumentParser, ArgumentTypeError

from funds.reading.options import DATE_ORDERS, DECIMALS


def add_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how to read the file")
    group.add_argument("--code", help="the fund or index, where the file does not name it")
    group.add_argument(
        "--map",
        action="append",
        default=[],
        type=_pair,
        metavar="SOURCE=FIELD[:UNIT]",
        help="read the column titled SOURCE (or #3, the third) as FIELD, or `ignore` it",
    )
    group.add_argument(
        "--set",
        action="append",
        default=[],
        type=_setting,
        metavar="FIELD=VALUE",
        help="give every row a value for which the file has no column",
    )
    group.add_argument("--mapping", metavar="NAME", help="use a saved column mapping")
    group.add_argument("--keep-mapping", metavar="NAME", help="save this mapping under a name")
    group.add_argument(
        "--sheet", help="the sheet, or the file in a zip archive; * for all that fit"
    )
    group.add_argument("--encoding", help="if it is not UTF-8, UTF-16 or GB18030")
    group.add_argument("--date-order", choices=DATE_ORDERS, help="how to read 01/02/2024")
    group.add_argument("--decimal", choices=DECIMALS, help="the decimal mark in numbers")


def _setting(text: str) -> tuple[str, str]:
    field, equals, value = text.partition("=")
    if not field or not equals:
        raise ArgumentTypeError(f"{text!r} is not FIELD=VALUE, such as source=manager")
    return field, value


def _pair(text: str) -> tuple[str, str]:
    source, _, target = text.rpartition("=")
    if not source:
        raise ArgumentTypeError(f"{text!r} is not SOURCE=FIELD, such as 净值日=date")
    return source, target
