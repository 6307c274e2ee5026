"""The points of a space from which a search may set out."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from pyhess.scenario.design import Design
from pyhess.studies.size.joint.space import Layout, Space
from pyhess.units import Floats

# These are shares of a key's range.
_SIZES_TO_START = (0.2, 0.35, 0.5, 0.65, 0.8, 1.0)
_SIZES_TO_ADD = (0.0, 0.2, 0.4, 0.6)  # of a store that a start lacks
_SPLITS = (0.0, 0.25, 0.75, 1.0)
_ALONG, _PAIRED = np.linspace(0.05, 0.95, 13), np.linspace(0.1, 0.9, 9)
_PROBES = (0.02, 0.35, 0.65, 0.98)
_APART = 0.15  # a probe this far from the best design may lie in another valley

_BLENDS = (0.95, 0.15), (0.75, 0.35), (0.55, 0.6), (0.3, 0.85)  # of the slower store alone, and of the faster
_SLACKS = 1.0, 1.35
_MOST_PAIRED = 3  # keys


def starts(space: Space, designs: Sequence[Design], is_wide: bool) -> list[Floats]:
    """Near these designs, which may be of other spaces, and if it `is_wide` with the usual settings at any size."""
    points = []
    for design in designs:
        is_own, stores = design.controller == space.base.controller, {name: design[name] for name in _enabled(design)}
        near = space.usual | Design(stores, design.tuning if is_own else {})
        lacks = any(name not in stores for name in space.layout)
        points += [space.point(near, share) for share in (_SIZES_TO_ADD if lacks else (0.5,))]
        points += [] if is_own or lacks or space.has_many_keys else _borrowing(space, near, design)
    for each in (Design(), *space.promising) if is_wide or not points else ():
        points += [space.point(space.usual | each, share) for share in _SIZES_TO_START]
    return points


def mixtures(space: Space, designs: Sequence[Design]) -> list[Floats]:
    """Hybrids made from those designs that have one store. They are too many for a search on the FMU."""
    singles = {names[0]: each for each in designs if len(names := _enabled(each)) == 1}
    if len(space.layout) != 2 or space.has_many_keys:
        return []
    points = []
    for single in (each for each in singles.values() if each.controller == space.base.controller):
        blends = [
            space.point(space.usual | each | Design(tuning=single.tuning)) for each in _blends(space.layout, singles)
        ]
        # The usual settings of the keys that only a hybrid has may overtax a small store.
        is_new = np.array([table == "controller" and key not in single.tuning for table, key in space.ranges])
        homes = [*starts(space, [single], False), *blends] if is_new.any() else []
        points += [*blends, *(np.where(is_new, share, home) for home in homes for share in _SPLITS)]
    return points


def far_from(space: Space, home: Floats) -> list[list[Floats]]:
    """The same sizes with one setting moved far, in a group for each. Two times may also have changed places."""
    axes = [axis for axis, key in enumerate(space.ranges) if key[0] == "controller" or key[1] == "soc_max"]
    groups = [[{axis: each} for each in _PROBES if abs(each - home[axis]) > _APART] for axis in axes]
    times = [axis for axis, (_, key) in enumerate(space.ranges) if key.endswith("_s") and "split" not in key]
    for pair in combinations(times, 2) if len(times) <= _MOST_PAIRED else ():
        grid = (dict(zip(pair, shares, strict=True)) for shares in product(_PAIRED, repeat=2))
        groups.append([each for each in grid if all(abs(each[axis] - home[axis]) > _APART for axis in pair)])
    return [[np.array([each.get(k, own) for k, own in enumerate(home)]) for each in group] for group in groups]


def _blends(layout: Layout, singles: dict[str, Design]) -> list[Design]:
    """The stores of hybrids in which each does a part of what it does alone."""
    found = []
    for shares, slack in product(_BLENDS, _SLACKS) if singles.keys() == set(layout) else ():
        blend = Design({name: each[name] for name, each in singles.items()})
        for (name, share), key in product(zip(layout, shares, strict=True), ("energy_kwh", "converter_kw")):
            if value := blend.value(name, key):
                blend = blend.with_value(name, key, slack * share * value)
        found.append(blend)
    return found


def _borrowing(space: Space, near: Design, other: Design) -> list[Floats]:
    """With the settings that another kind of controller has too, and each key in turn along its range."""
    home, keys = space.point(near | Design(tuning=other.tuning)), list(space.ranges)
    axes = (np.arange(len(keys)) == keys.index(key) for key in keys if key[0] == "controller")
    return [home, *(np.where(axis, share, home) for axis in axes for share in _ALONG)]


def _enabled(design: Design) -> list[str]:
    return [name for name, store in design.stores.items() if store.enabled]
