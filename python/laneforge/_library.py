"""Finds liblaneforge, and declares the functions of laneforge/jobs.h."""

import ctypes
import json
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any, Union

import numpy as np

FilePath = Union[str, "os.PathLike[str]"]

LIBRARY_NAME = "liblaneforge.so.1"
PACKAGE = Path(__file__).resolve().parent
CHECKOUT = PACKAGE.parent.parent
PATH_SHAPE = (51, 6)  # points; x, y, v, theta, a, omega


class Error(ValueError):
    """Bad input or a failed run. The message names the cause and what to do."""


class LaneforgeWarning(UserWarning):
    """What the command would print as a warning."""


class Message(ctypes.Structure):
    _fields_ = [("text", ctypes.c_char * 2048)]

    def __str__(self) -> str:
        return bytes(self.text).decode(errors="replace")


class LiveInput(ctypes.Structure):
    _fields_ = [
        *((name, c_double) for name in ("v", "set_speed", "y", "theta", "curvature", "lane_width")),
        *((name, c_int) for name in ("lanes_left", "lanes_right", "wish")),
        ("object_count", c_size_t),
        ("objects", c_void_p),
    ]


class LiveCommand(ctypes.Structure):
    _fields_ = [
        *((name, c_double) for name in ("a", "omega", "curvature")),
        ("signal", c_int),
        ("state", c_char_p),
        ("reason", c_char_p),
        ("has_object", c_bool),
        ("object_id", c_int),
        ("waypoint_count", c_size_t),
        ("path", c_double * (PATH_SHAPE[0] * PATH_SHAPE[1])),
    ]


class LiveRoadAhead(ctypes.Structure):
    _fields_ = [
        *((name, c_double) for name in ("ends_right", "ends_here", "ends_left", "change_by")),
        ("changes_to_go", c_int),
        *((name, c_double) for name in ("bend_at", "bend_curvature")),
    ]


class LiveGuardCommand(ctypes.Structure):
    _fields_ = [
        *((name, c_double) for name in ("a", "omega")),
        ("guard", c_char_p),
        ("has_object", c_bool),
        ("object_id", c_int),
    ]


# The result's type, and then the arguments'.
SIGNATURES: dict[str, list[Any]] = {
    "lf_version": [c_char_p],
    "lf_loaded_model_create": [c_void_p, c_char_p, POINTER(Message)],
    "lf_loaded_model_destroy": [None, c_void_p],
    "lf_job_create": [c_void_p, c_char_p, POINTER(Message)],
    "lf_job_destroy": [None, c_void_p],
    "lf_job_cancel": [None, c_void_p],
    "lf_job_solve": [c_bool, c_void_p, c_char_p, POINTER(Message)],
    "lf_job_predict": [c_bool, c_void_p, c_void_p, c_char_p, POINTER(Message)],
    "lf_job_calibrate": [c_bool, c_void_p, POINTER(c_char_p), c_size_t, POINTER(Message)],
    "lf_job_write": [c_bool, c_void_p, c_char_p, POINTER(Message)],
    "lf_job_fit": [c_bool, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p, c_void_p, POINTER(Message)],
    "lf_job_result": [c_void_p, c_void_p, c_char_p, POINTER(c_size_t)],
    "lf_live_pilot_create": [c_void_p, c_void_p, c_char_p, POINTER(Message)],
    "lf_live_pilot_destroy": [None, c_void_p],
    "lf_live_pilot_drive": [c_bool, c_void_p, POINTER(LiveInput), POINTER(LiveRoadAhead), c_double,
                            POINTER(LiveCommand), POINTER(c_char_p), POINTER(Message)],
    "lf_live_pilot_set_sensing_range": [None, c_void_p, c_double],
    "lf_live_guard_create": [c_void_p, c_void_p, c_char_p, POINTER(Message)],
    "lf_live_guard_destroy": [None, c_void_p],
    "lf_live_guard_filter": [c_bool, c_void_p, POINTER(LiveInput), POINTER(LiveRoadAhead), c_double, c_double, c_double,
                             POINTER(LiveGuardCommand), POINTER(Message)],
    "lf_live_guard_set_sensing_range": [None, c_void_p, c_double],
}


def library_places() -> Iterator[Path]:
    """A wheel holds the library, and an install links to it from the package."""
    yield PACKAGE / LIBRARY_NAME
    if "LANEFORGE" in os.environ:
        yield Path(os.environ["LANEFORGE"]).absolute().parent / LIBRARY_NAME
    if (CHECKOUT / "include" / "laneforge").is_dir():
        yield CHECKOUT / "build" / LIBRARY_NAME


def model_places() -> Iterator[Path]:
    """The folders that may hold the shipped models."""
    yield PACKAGE / "models"
    yield CHECKOUT / "models"


def load() -> ctypes.CDLL:
    place = next((str(path) for path in library_places() if path.is_file()), LIBRARY_NAME)
    try:
        loaded = ctypes.CDLL(place)
        for name, (result, *arguments) in SIGNATURES.items():
            function = getattr(loaded, name)
            function.restype = result
            function.argtypes = arguments
    except (OSError, AttributeError) as error:
        raise ImportError(f"cannot load {LIBRARY_NAME}: {error}. In a checkout, run make; otherwise install laneforge "
                          "again, with the packages that its README names.") from error
    return loaded


library = load()


def version() -> str:
    return str(library.lf_version().decode())


def call(function: Any, *arguments: Any) -> Any:
    """Calls a function whose last argument is a message, and raises that if it fails."""
    message = Message()
    result = function(*arguments, message)
    if not result:
        raise Error(str(message))
    return result


def encode_path(path: FilePath) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise Error(f"{path!r}: a path cannot hold a NUL character.")
    return encoded


def encode_options(options: Mapping[str, Any]) -> bytes:
    def plain(value: Any) -> Any:
        return value.item() if isinstance(value, np.generic) else os.fsdecode(value)

    members = []
    for name, value in options.items():
        try:
            members.append(f"{json.dumps(name)}:{json.dumps(value, default=plain, allow_nan=False)}")
        except (TypeError, ValueError):
            raise Error(f"the option '{name}' cannot be {value!r}. Give text, a path or a finite number.") from None
    return ("{" + ",".join(members) + "}").encode()


def warn(lines: Iterable[str]) -> None:
    """Each warning points at the first caller outside this package."""
    level = 1
    while sys._getframe(level - 1).f_globals.get("__package__") == __package__:
        level += 1

    for line in lines:
        warnings.warn(line, LaneforgeWarning, stacklevel=level)
