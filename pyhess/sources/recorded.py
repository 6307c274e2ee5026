"""A power record in a user's file."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

from pyhess.records.reader import Layout, read_record
from pyhess.records.record import Record
from pyhess.section import Finite


class Settings(Layout):
    kind: Literal["record"] = "record"
    path: str
    scale: Finite = 1.0

    def power(self, duration_s: float | None, seed: int) -> Record:
        record, _ = read_record(Path(self.path), self, ("power",), "source.{}".format)
        values = record.values * self.scale
        negative = (
            "The source's mean power is negative. If the file counts generation as negative, set source.scale to -1."
        )
        return replace(record, values=values, notes=(*record.notes, negative) if values.mean() < 0 else record.notes)
