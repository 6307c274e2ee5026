"""The kinds of source and of load. Each name is a file of this folder that has a `Settings`."""

from pyhess.settings import registered

_SOURCES = (
    "recorded",
    "searev_speed",
    "searev",
    "flap",
    "pv",
    "river",
    "external",
)
_LOADS = ("recorded", "household", "training", "charging")

SOURCES, LOADS = (registered("pyhess.sources", files, "Settings") for files in (_SOURCES, _LOADS))
