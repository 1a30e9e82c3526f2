"""The guard alone: it stands between your own planner and the chassis."""

import threading
import weakref
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Optional, Union

from ._input import Numbering, Wish, object_table, read_ahead, read_lanes, read_number, read_wish
from ._library import FilePath, LiveGuardCommand, LiveInput, call, encode_options, library
from ._scenarios import Model


@dataclass(frozen=True)
class GuardCommand:
    """What to send to the chassis until the next cycle. Left is positive."""

    a: float  # m/s²
    omega: float  # rad/s of yaw, the bend's included
    guard: str  # the proposal "passed" or was "changed"; or no command is safe, and the guard is "lost"
    object_id: Optional[Hashable]  # of the vehicle that made the guard step in, or None


class Guard:
    """Guards one vehicle, as the header of `laneforge export --guard-only` does.

    model: a Model, or what Model takes, whose limits are used. Without one, nothing needs training:
    preset, config: the vehicle, "car" by default, and a settings file that changes it.
    delay, lag, max_braking, sensing_range: as for Pilot.
    """

    def __init__(self, model: Union[Model, FilePath, None] = None, delay: float = 0.2, lag: float = 0.25, *,
                 preset: Optional[str] = None, config: Optional[FilePath] = None, max_braking: Optional[float] = None,
                 sensing_range: Optional[float] = None) -> None:
        loaded = model if model is None or isinstance(model, Model) else Model(model)
        self._sensing_range = sensing_range
        self._ids = Numbering()
        self._lock = threading.Lock()

        options = {"delay": delay, "lag": lag, "preset": preset, "config": config, "max_braking": max_braking,
                   "sensing_range": sensing_range}
        self._handle = call(library.lf_live_guard_create, loaded._handle if loaded else None, encode_options(options))
        weakref.finalize(self, library.lf_live_guard_destroy, self._handle).atexit = False

    @property
    def sensing_range(self) -> Optional[float]:
        """m ahead, or None while it is the default. Set it before any cycle, as in fog."""
        return self._sensing_range

    @sensing_range.setter
    def sensing_range(self, distance: float) -> None:
        with self._lock:
            self._sensing_range = read_number(distance, "sensing_range")
            library.lf_live_guard_set_sensing_range(self._handle, self._sensing_range)

    def filter(self, *, a: float, omega: float, dt: float, v: float, set_speed: float = 0.0, y: float = 0.0,
               theta: float = 0.0, curvature: float = 0.0, lane_width: float = 0.0, lanes_left: int = 0,
               lanes_right: int = 0, wish: Union[Wish, str, int] = Wish.KEEP, objects: Any = (),
               ahead: Optional[Mapping[str, float]] = None) -> GuardCommand:
        """One cycle. Call it in every one, and send the chassis what it returns.

        a, omega: your planner's proposal, in m/s² and in rad/s of yaw, the bend's included.
        The rest are as for Pilot.step, so that one dict can serve both. The guard needs no set_speed or wish.

        An impossible measurement or proposal raises nothing, and the command is always finite.
        """
        with self._lock:
            table = object_table(objects, self._ids)
            given = LiveInput(v, set_speed, y, theta, curvature, lane_width, read_lanes(lanes_left),
                              read_lanes(lanes_right), read_wish(wish), len(table), table.ctypes.data)
            out = LiveGuardCommand()
            call(library.lf_live_guard_filter, self._handle, given, read_ahead(ahead), read_number(a, "a"),
                 read_number(omega, "omega"), float(dt), out)
            object_id = self._ids.name(out.object_id) if out.has_object else None

        return GuardCommand(out.a, out.omega, out.guard.decode(), object_id)

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Guard cannot be copied or pickled. Make another.")
