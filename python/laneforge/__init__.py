"""Calibrate drivers, solve and predict lane changes, drive with the pilot, and guard a planner. SI units throughout.

The work is done by liblaneforge, so the answers are those of the `laneforge` command.
"""

from ._calibration import Calibration, Fit, calibrate, fit
from ._guard import Guard, GuardCommand
from ._input import Wish
from ._library import Error, LaneforgeWarning, version
from ._pilot import Command, Pilot
from ._scenarios import SCENARIO_COLUMNS, Model, Predictions, Solutions, solve
from ._tables import Table

__version__ = version()
__all__ = ["SCENARIO_COLUMNS", "Calibration", "Command", "Error", "Fit", "Guard", "GuardCommand", "LaneforgeWarning",
           "Model", "Pilot", "Predictions", "Solutions", "Table", "Wish", "calibrate", "fit", "solve"]
