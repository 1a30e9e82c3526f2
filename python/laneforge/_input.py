"""What the pilot and the guard are told in each cycle, put into the library's types."""

import enum
import operator
from collections.abc import Hashable, Mapping
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import NDArray

from ._library import Error, LiveRoadAhead
from ._tables import numbers

AHEAD_FIELDS = ("ends_right", "ends_here", "ends_left", "change_by", "changes_to_go", "bend_at", "bend_curvature")
OBJECT_FIELDS = ("id", "x", "y", "vx", "vy", "length", "width")
OPTIONAL_FIELDS = {"vy": 0.0, "length": 0.0, "width": 0.0}
REMEMBERED_IDS = 4096  # beyond those of the current cycle; far more than the pilot tracks
INT_LIMIT = 2**31


class Wish(enum.IntEnum):
    """Hold LEFT or RIGHT until about the time that the centre crosses the line. AUTO lets the pilot choose."""

    KEEP = 0
    LEFT = 1
    RIGHT = 2
    AUTO = 3


def read_wish(wish: Union[Wish, str, int]) -> Wish:
    try:
        return Wish[wish.upper()] if isinstance(wish, str) else Wish(wish)
    except (KeyError, ValueError):
        raise Error(f"the wish is {wish!r}. Give 'keep', 'left', 'right' or 'auto'.") from None


def read_lanes(count: int) -> int:
    """ctypes would wrap a large number round."""
    return max(-1, min(operator.index(count), INT_LIMIT - 1))


def read_number(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise Error(f"{name} is {value!r}. Give a number.") from None


def read_ahead(ahead: Optional[Mapping[str, float]]) -> Optional[LiveRoadAhead]:
    if ahead is None:
        return None
    if not isinstance(ahead, Mapping) or not ahead.keys() <= set(AHEAD_FIELDS):
        raise Error(f"ahead is {ahead!r}. Give a dict with any of {', '.join(AHEAD_FIELDS)}.")

    values = {name: read_number(value, name) for name, value in ahead.items()}
    changes = values.pop("changes_to_go", 0.0)
    if not changes.is_integer() or abs(changes) >= INT_LIMIT:
        raise Error(f"changes_to_go is {changes:g}. Give a whole number of lanes, positive to the left.")
    return LiveRoadAhead(changes_to_go=int(changes), **values)


def read_object(item: Any) -> list[Any]:
    if isinstance(item, Mapping):
        full = {**OPTIONAL_FIELDS, **item}
        if full.keys() == set(OBJECT_FIELDS):
            return [full[name] for name in OBJECT_FIELDS]
    elif hasattr(item, "__len__") and len(item) == len(OBJECT_FIELDS):
        return list(item)
    raise Error(f"an object is {item!r}. Give {', '.join(OBJECT_FIELDS)}; a dict may leave out the last three.")


class Numbering:
    """The library knows objects by ints. This lends one to any other id, such as a name."""

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}  # the least recently seen first
        self.next = -INT_LIMIT

    def number(self, name: Any) -> int:
        if name is None or name != name:
            raise Error("an object has no id. Give each one that stays the same from cycle to cycle.")
        if isinstance(name, (int, float, np.number)) and -INT_LIMIT // 2 <= name < INT_LIMIT and name == int(name):
            return int(name)

        if name not in self.numbers:
            self.numbers[name] = self.next
            self.next += 1
        self.numbers[name] = self.numbers.pop(name)
        return self.numbers[name]

    def name(self, number: int) -> Hashable:
        return next((name for name, lent in reversed(self.numbers.items()) if lent == number), number)

    def keep_latest(self, count: int) -> None:
        while len(self.numbers) > count:
            del self.numbers[next(iter(self.numbers))]


def object_table(objects: Any, ids: Numbering) -> NDArray[np.float64]:
    items = objects.to_dict("records") if hasattr(objects, "columns") else objects
    rows = [read_object(item) for item in items]
    for row in rows:
        row[0] = ids.number(row[0])

    ids.keep_latest(REMEMBERED_IDS + len(rows))
    table = numbers(rows, "objects")
    if table.size != len(rows) * len(OBJECT_FIELDS):
        raise Error("each field of an object must be one number.")
    return table
