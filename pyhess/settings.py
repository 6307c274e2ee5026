"""The base of every table in a scenario. Controllers and sources define their own next to their code."""

import math
import re
from collections.abc import Iterable
from functools import reduce
from importlib import import_module
from operator import or_
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, model_validator

from pyhess.errors import InputError, suggest

Finite = Annotated[float, Field(allow_inf_nan=False)]
Positive = Annotated[Finite, Field(gt=0)]
NonNegative = Annotated[Finite, Field(ge=0)]
Share = Annotated[Finite, Field(ge=0, le=1)]
PositiveOrInf = Annotated[float, Field(gt=0)]

LARGEST = 1e30
STORES = ("battery", "supercapacitor")  # the types, and the names of the two stores that have tables of their own
PLAIN_NAME = re.compile(r"[^\W_][\w ,.+-]{0,39}")  # nothing that a spreadsheet would run, or a plot take for markup


def table_of(store: str) -> str:
    """The dotted name of a store's table."""
    return store if store in STORES else f"stores.{store}"


class UnknownKeyError(ValueError):
    def __init__(self, key: str, known: list[str], advice: str = "") -> None:
        super().__init__(f"unknown key. {suggest(key, known)} {advice}".strip())
        self.key = key


class Section(BaseModel):
    """Immutable and strictly typed: `"3"` is no number, and an unknown key is an error with a suggestion."""

    model_config = ConfigDict(frozen=True, strict=True, extra="forbid", defer_build=True, serialize_by_alias=True)

    def __eq__(self, other: object) -> bool:
        """By the values, whether they were set or are defaults."""
        return isinstance(other, Section) and type(other) is type(self) and dict(self) == dict(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if not cls.takes(key):
                raise UnknownKeyError(str(key), list(cls.fields_by_key()))
        return data

    @classmethod
    def takes(cls, key: str) -> bool:
        return key in cls.model_fields or key in cls.fields_by_key()

    @classmethod
    def fields_by_key(cls) -> dict[str, str]:
        return {field.alias or name: name for name, field in cls.model_fields.items()}


def check_magnitudes(value: object, key: str = "") -> None:
    """Of a table, or of any value in it. A run multiplies its numbers, and the results must stay finite."""
    if isinstance(value, Section | dict):
        for name, each in (value.model_dump() if isinstance(value, Section) else value).items():
            if name not in ("seed", "arguments"):
                check_magnitudes(each, f"{key}.{name}".removeprefix("."))
    elif isinstance(value, list):
        for each in value:
            check_magnitudes(each, key)
    elif isinstance(value, int | float) and LARGEST < abs(value) < math.inf:
        raise InputError(f"{key} is too large to calculate with. Numbers go up to {LARGEST:g}.")


def registered(package: str, files: Iterable[str], name: str) -> list[Any]:
    """What each of these modules of a package calls `name`."""
    return [getattr(import_module(f"{package}.{file}"), name) for file in files]


def by_kind(tables: Iterable[type[Section]]) -> Any:
    """The type of a table whose `kind` chooses among these."""
    return Annotated[reduce(or_, tables), Field(discriminator="kind")]
