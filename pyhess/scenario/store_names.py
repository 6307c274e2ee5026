"""What may name a further store. The name starts its metrics and columns, and is that of its Modelica component."""

import re
from collections.abc import Collection

from pyhess.analysis.metrics import METRICS, OF_A_STORE
from pyhess.settings import STORES

MOST_FURTHER = 6
_FORM = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")
_LONGEST = 20
_KEYWORDS = """algorithm and annotation block break class connect connector constant constrainedby der discrete each
    else elseif elsewhen encapsulated end enumeration equation expandable extends external false final flow for function
    if import impure in initial inner input loop model not operator or outer output package parameter partial protected
    public pure record redeclare replaceable return stream then time true type when while within"""
_IN_PLANTS = "hess real integer boolean string ground order tstart psource pplanned plack pexcess"
_COLUMNS = "net measured demand is duty"
_KEYS = "path cell kind parameters arguments variables libraries controller storage variants duties stores"
_TAKEN = {*f"{_KEYWORDS} {_IN_PLANTS} {_COLUMNS} {_KEYS}".split(), *(name.partition("_")[0] for name in METRICS)}
_FIRST_WORDS = {row.name.partition("_")[0] for row in OF_A_STORE} | {"w", "request", "current", "is", "only", "kwh"}


def check_store_names(names: Collection[str]) -> None:
    if len(names) > MOST_FURTHER:
        raise ValueError(f"a plant has at most {MOST_FURTHER} further stores, not {len(names)}")
    for name in names:
        if name.lower() in STORES:
            raise ValueError(f"{name!r} is the store of [{name.lower()}]. Put its keys there, or take another name")
        if not _FORM.fullmatch(name) or len(name) > _LONGEST:
            raise ValueError(f"{name!r} cannot name a store. Take up to {_LONGEST} letters and digits, as in lto_2")
        if _is_taken(name.lower(), [other.lower() for other in names if other != name]):
            raise ValueError(f"{name!r} cannot name a store, since a metric or a part of the plant is called so")


def _is_taken(name: str, others: Collection[str]) -> bool:
    first, *further = name.split("_")
    parts = {f"{other}{part}" for other in (*STORES, *others, "grid") for part in ("", "meter", "forming", "strain")}
    is_flow = first in ("source", "grid", "diesel") or name.startswith("no_storage")
    return is_flow or name in parts or name in _TAKEN or bool(_FIRST_WORDS.intersection(further))
