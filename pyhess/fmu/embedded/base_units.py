"""A Modelica unit in SI base units, by which an importing tool checks connections and converts values."""

import re
from collections import Counter

_DERIVED = {
    **{"Hz": "s-1", "N": "kg.m.s-2", "Pa": "N.m-2", "J": "N.m", "W": "J.s-1", "var": "W", "C": "A.s"},
    **{"V": "W.A-1", "F": "C.V-1", "Ohm": "V.A-1", "S": "A.V-1", "Wb": "V.s", "H": "Wb.A-1"},
}
_BASE = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")


def exponents(unit: str) -> dict[str, int] | None:
    """None for a unit that is not a plain product of SI units."""
    above, _, below = unit.partition("/")
    total: Counter[str] = Counter()
    for side, sign in ((above, 1), (below.strip("()"), -1)):
        for factor in side.split(".") if side not in ("", "1") else ():
            found = re.fullmatch(r"([A-Za-z]+)([-+]?\d+)?", factor)
            if not found or found[1] not in (*_BASE, *_DERIVED):
                return None
            for base, power in (exponents(_DERIVED[found[1]]) or {} if found[1] in _DERIVED else {found[1]: 1}).items():
                total[base] += sign * power * int(found[2] or 1)
    return {base: total[base] for base in _BASE if total[base]}
