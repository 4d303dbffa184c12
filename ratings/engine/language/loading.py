"""From a method's text to a checked `Method`, or to a refusal that points at each problem."""

from functools import lru_cache
from typing import Any

from pydantic import ValidationError

from ratings.engine.language.checks import MAX_PROBLEMS, faults
from ratings.engine.language.declared import options_in
from ratings.engine.language.document import read_document
from ratings.engine.language.schema import Method
from ratings.engine.language.text import Fault, MethodError, brief

_TABLE = "此处应为“键: 值”的表", "a table of 'key: value' is expected here"
_LIST = "此处应为列表，如 [a, b]", "a list is expected here, such as [a, b]"
_WHOLE = "此处应为整数", "a whole number is expected here"
_NUMBER = "此处应为数字", "a number is expected here"
_FLAG = "此处应为 true 或 false", "true or false is expected here"
_EMPTY = "不能为空", "this must not be empty"
_MESSAGES = {
    "missing": ("缺少此项", "this is missing"),
    "extra_forbidden": ("未知名称“{key}”", "unknown name '{key}'"),
    "literal_error": ("应为 {expected}", "this must be {expected}"),
    "string_type": ("此处应为文本", "text is expected here"),
    "string_too_long": ("不能超过 {max_length} 个字符", "this is over {max_length} characters"),
    "too_long": ("不能超过 {max_length} 项", "this has over {max_length} entries"),
    "greater_than": ("应大于 {gt}", "this must be over {gt}"),
    "greater_than_equal": ("应不小于 {ge}", "this must be at least {ge}"),
    "less_than_equal": ("应不大于 {le}", "this must be at most {le}"),
    **dict.fromkeys(("model_type", "dict_type"), _TABLE),
    "tuple_type": _LIST,
    **dict.fromkeys(("int_parsing", "int_type", "int_parsing_size"), _WHOLE),
    **dict.fromkeys(("float_parsing", "float_type"), _NUMBER),
    **dict.fromkeys(("bool_parsing", "bool_type"), _FLAG),
    **dict.fromkeys(("string_too_short", "too_short"), _EMPTY),
}


@lru_cache(maxsize=32)
def load_method(text: str) -> Method:
    document = read_document(text)
    try:
        method = Method.model_validate(document.data, context=options_in(document.data))
        found = faults(method)
    except ValidationError as error:
        found = [_fault(detail) for detail in error.errors()]
    if not found:
        return method
    problems = [document.problem(one.at, one.message.zh, one.message.en) for one in found]
    problems = sorted(dict.fromkeys(problems), key=lambda problem: problem.line)
    raise MethodError(problems[:MAX_PROBLEMS])


def _fault(detail: Any) -> Fault:
    path = tuple(step for step in detail["loc"] if step != "[key]")
    context = detail.get("ctx", {})
    if isinstance(fault := context.get("error"), Fault):
        return fault.below(*path)
    if detail["type"] not in _MESSAGES:
        return Fault(f"无效的值（{detail['msg']}）", detail["msg"], path)
    fields = {**context, "key": brief(path[-1]) if path else ""}
    zh, en = (message.format(**fields) for message in _MESSAGES[detail["type"]])
    return Fault(zh.replace(" or ", " 或 "), en, path)
