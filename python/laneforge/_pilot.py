"""The pilot: one call in each cycle takes what a perception stack gives, and returns what a chassis takes."""

import ctypes
import threading
import weakref
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import NDArray

from ._input import Numbering, Wish, object_table, read_ahead, read_lanes, read_number, read_wish
from ._library import PATH_SHAPE, Error, FilePath, LiveCommand, LiveInput, Message, call, encode_options, library, warn
from ._scenarios import Model


@dataclass(frozen=True, eq=False)
class Command:
    """What to do until the next step. Left is positive."""

    a: float  # m/s²
    omega: float  # rad/s of yaw, the bend's included
    curvature: float  # 1/m; the same for a steering controller, and valid at rest too
    signal: int  # 1 left, -1 right, or 0
    state: str  # "keeping", "seeking", "changing", "returning" or "finishing"
    reason: str  # such as "free_road", "following", "no_gap" or "bad_input"
    object_id: Optional[Hashable]  # of the vehicle that constrains the command, or None
    path: NDArray[np.float64] = field(repr=False)  # the plan: up to 51 rows of x, y, v, theta, a, omega
    guard: str = "passed"  # or the guard "changed" the pilot's own command, or is "lost"


class Pilot:
    """Drives one vehicle, as the pilot of an exported planner.h does.

    model: a Model, or what Model takes.
    delay: s, the input's age when the command takes effect; 0 to 1.
    lag: s, the actuators' time constant; 0 to 1.
    idm: an idm.json, or its folder, whose driver it follows like. `as_fitted` takes even an implausible one.
    max_braking: m/s², positive; by default the model's emergency braking.
    sensing_range: m ahead, to a vehicle's centre; by default 150 at full scale.
    """

    def __init__(self, model: Union[Model, FilePath], delay: float = 0.2, lag: float = 0.25, *,
                 idm: Optional[FilePath] = None, as_fitted: bool = False, max_braking: Optional[float] = None,
                 sensing_range: Optional[float] = None) -> None:
        self._model = model if isinstance(model, Model) else Model(model)
        self._sensing_range = sensing_range
        self._ids = Numbering()
        self._lock = threading.Lock()

        options = {"delay": delay, "lag": lag, "idm": idm, "as_fitted": as_fitted, "max_braking": max_braking,
                   "sensing_range": sensing_range}
        message = Message()
        self._handle = library.lf_live_pilot_create(self._model._handle, encode_options(options), message)
        if not self._handle:
            raise Error(str(message))
        weakref.finalize(self, library.lf_live_pilot_destroy, self._handle).atexit = False
        warn(str(message).splitlines())

    @property
    def model(self) -> Model:
        return self._model

    @property
    def sensing_range(self) -> Optional[float]:
        """m ahead, or None while it is the default. Set it before any cycle, as in fog."""
        return self._sensing_range

    @sensing_range.setter
    def sensing_range(self, distance: float) -> None:
        with self._lock:
            self._sensing_range = read_number(distance, "sensing_range")
            library.lf_live_pilot_set_sensing_range(self._handle, self._sensing_range)

    def step(self, *, dt: float, v: float, set_speed: float, y: float = 0.0, theta: float = 0.0, curvature: float = 0.0,
             lane_width: float = 0.0, lanes_left: int = 0, lanes_right: int = 0,
             wish: Union[Wish, str, int] = Wish.KEEP, objects: Any = (),
             ahead: Optional[Mapping[str, float]] = None) -> Command:
        """One cycle. x runs along the road and y across it; left is positive.

        dt: s since the last step, up to 0.5.
        v, set_speed: m/s. A set speed of 0 asks for a stop.
        y, theta: m from the centre of the lane that the vehicle's centre is in, and rad against the road.
        curvature, lane_width: of the road here, in 1/m and m. A width of 0 means the model's.
        lanes_left, lanes_right: how many lie beside that lane.
        wish: "keep", "left", "right", "auto", or a Wish.
        objects: dicts, tuples, a pandas table or an (n, 7) array of id, x, y, vx, vy, length, width. An id is a number
            or a name. Positions are centre to centre, speeds are over the ground, and a size of 0 means a usual one.
        ahead: what a map knows, as a dict. Distances are in m from the vehicle's centre; 0 or absent means none.
            ends_right, ends_here, ends_left: where each of these lanes ends.
            changes_to_go, change_by: the lane changes that the route needs, and within what distance.
            bend_curvature, bend_at: the tightest curvature ahead, and where it is reached.

        An impossible measurement raises nothing: the pilot drives on what it remembers, with the reason "bad_input".
        """
        with self._lock:
            table = object_table(objects, self._ids)
            given = LiveInput(v, set_speed, y, theta, curvature, lane_width, read_lanes(lanes_left),
                              read_lanes(lanes_right), read_wish(wish), len(table), table.ctypes.data)
            out = LiveCommand()
            guard = ctypes.c_char_p()
            call(library.lf_live_pilot_drive, self._handle, given, read_ahead(ahead), float(dt), out, guard)
            object_id = self._ids.name(out.object_id) if out.has_object else None

        path = np.frombuffer(out.path).reshape(PATH_SHAPE)[:out.waypoint_count]
        return Command(out.a, out.omega, out.curvature, out.signal, out.state.decode(), out.reason.decode(), object_id,
                       path, ctypes.string_at(guard).decode())

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Pilot cannot be copied or pickled. Make another.")
