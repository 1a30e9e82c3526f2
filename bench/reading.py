"""a 1 GB log in NGSIM's layout, against wc -w."""
import pathlib

import numpy as np

from common import PROGRAM, SCRATCH, report, seconds, seconds_and_megabytes

FRAMES, CARS = 600, 20


def platoon_rows() -> list[tuple[int, str, str]]:
    """One platoon, frame by frame, in feet. Each car repeats its leader's motion 1.5 s later and 25 ft back."""
    rows = []
    for frame in range(FRAMES):
        for car in range(CARS):
            t = frame / 10 - 1.5 * car
            y, speed = 2000 + 40 * t - 120 * np.cos(t / 6) - 25 * car, 40 + 20 * np.sin(t / 6)
            rows.append((car, f",{frame + 1},{FRAMES},{1113433135300 + 100 * frame},16.467,{y:.3f},6451137.641,"
                              f"1873344.962,14.5,4.9,2,{speed:.2f},0.00,2,,,,,,,", ",0,0.00,0.00,i-80\n"))
    return rows


def write_log(path: pathlib.Path, size: float) -> None:
    rows, first = platoon_rows(), 1
    with path.open("w") as file:
        file.write("Vehicle_ID,Frame_ID,Total_Frames,Global_Time,Local_X,Local_Y,Global_X,Global_Y,v_length,v_Width,"
                   "v_Class,v_Vel,v_Acc,Lane_ID,O_Zone,D_Zone,Int_ID,Section_ID,Direction,Movement,Preceding,"
                   "Following,Space_Headway,Time_Headway,Location\n")
        while file.tell() < size:
            file.write("".join(f"{first + car}{middle}{first + car - 1 if car else 0}{end}"
                               for car, middle, end in rows))
            first += CARS


def main() -> None:
    log, small = SCRATCH / "large.csv", SCRATCH / "small.csv"
    write_log(log, 1e9)
    write_log(small, 1e8)
    options = ("-o", SCRATCH / "fit", "--no-report", "--threads", 1)
    fixed = ("--fix", "v0=30,s0=2,T=1.5,a=1,b=1.5")  # reading, cutting and replaying, without the search
    counting = seconds("wc", "-w", log)
    reading, memory = seconds_and_megabytes(PROGRAM, "calibrate", log, *options, *fixed)
    report("wc -w", counting, "s")
    report("calibrate with every parameter fixed", reading, "s")
    report("share of wc's speed", counting / reading, "x", least=0.25)
    report("peak memory over the file's size", memory * 1e6 / log.stat().st_size, "x", most=1)
    tenth = seconds(PROGRAM, "calibrate", small, *options, *fixed)
    report("time for ten times the rows", reading / tenth, "x", most=12)
    report("the whole calibration, one core", seconds(PROGRAM, "calibrate", log, *options), "s")
