"""The small formulas of a standard file, such as "min(1 + 0.1*b, 5)". They are interpreted, never executed."""

import ast
import functools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from weldscan.assess._toml import suggestion

MAX_CHARACTERS = 200  # also bounds the depth of nesting
_LARGEST = 1e12
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
_OF_TWO = {"min": np.minimum, "max": np.maximum}
_OF_ONE = {"abs": np.abs, "sqrt": np.sqrt}
_SYNTAX = "may hold only numbers, names, + - * / **, min(x, y), max(x, y), abs and sqrt. Write 0.2*t, not 0,2t"

Values = Mapping[str, np.ndarray]
Evaluator = Callable[[Values], Any]


@dataclass(frozen=True)
class Formula:
    text: str
    names: tuple[str, ...]
    _evaluate: Evaluator

    def __call__(self, values: Values) -> np.ndarray:
        """NaN wherever an input is NaN. A condition gives 1, 0 or NaN."""
        with np.errstate(all="ignore"):
            result = np.asarray(self._evaluate(values), dtype=float)
        for name in self.names:
            result = np.where(np.isnan(values[name]), np.nan, result)
        return result


def constant(value: float, text: str) -> Formula:
    return Formula(text, (), lambda _: value)


def parse_formula(text: str, known: Collection[str], *, condition: bool = False) -> Formula:
    """Raises ValueError, whose message continues a sentence about the formula."""
    if len(text) > MAX_CHARACTERS:
        raise ValueError(f"is longer than {MAX_CHARACTERS} characters. Split it into several rules")
    plain = text.translate({ord(a): b for a, b in (("−", "-"), ("×", "*"), ("·", "*"), ("≤", "<="), ("≥", ">="))})
    try:
        tree = ast.parse(plain, mode="eval").body
    except (SyntaxError, ValueError):
        raise ValueError(_SYNTAX) from None
    names: list[str] = []
    evaluate = _condition(tree, names) if condition else _arithmetic(tree, names)
    for name in names:
        if name not in known:
            raise ValueError(f"uses the unknown name {name}. {suggestion(name, known, 'names')}")
    formula = Formula(text, tuple(dict.fromkeys(names)), evaluate)
    if not names and not np.isfinite(formula({})):
        raise ValueError("is not a finite number")
    return formula


def _condition(node: ast.expr, names: list[str]) -> Evaluator:
    if not isinstance(node, ast.Compare) or any(type(sign) not in _COMPARISONS for sign in node.ops):
        raise ValueError('must be a comparison with <, <=, > or >=, such as "3 < t <= 25"')
    terms = [_arithmetic(term, names) for term in (node.left, *node.comparators)]
    links = [(_COMPARISONS[type(sign)], *sides) for sign, sides in zip(node.ops, pairwise(terms), strict=True)]
    return lambda values: functools.reduce(np.logical_and, (holds(a(values), b(values)) for holds, a, b in links))


def _arithmetic(node: ast.expr, names: list[str]) -> Evaluator:
    function: Callable[..., Any]
    match node:
        case ast.Constant(int() | float() as number) if not isinstance(number, bool) and abs(number) <= _LARGEST:
            return lambda _: float(number)
        case ast.Name(name):
            names.append(name)
            return lambda values: values[name]
        case ast.UnaryOp(ast.USub(), operand):
            function, operands = np.negative, [operand]
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            function, operands = _OPERATORS[type(sign)], [left, right]
        case ast.Call(ast.Name(name), [operand], []) if name in _OF_ONE:
            function, operands = _OF_ONE[name], [operand]
        case ast.Call(ast.Name(name), [left, right], []) if name in _OF_TWO:
            function, operands = _OF_TWO[name], [left, right]
        case _:
            raise ValueError(_SYNTAX)
    parts = [_arithmetic(operand, names) for operand in operands]
    return lambda values: function(*(part(values) for part in parts))
