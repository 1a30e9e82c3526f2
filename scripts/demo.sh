#!/bin/sh
# The whole pipeline, from a drive log to a program that changes lanes. Usage: demo.sh BUILD_FOLDER
set -eu
out=$1/demo
PATH=$(cd "$1" && pwd):$PATH

show() {
    printf '\n$ %s\n' "$*"
    "$@"
}

show laneforge calibrate datasets/sample_drive.csv -o "$out/fit"
show laneforge miqp generate --count 10000 -o "$out/dataset"
show laneforge learn classifier "$out/dataset" -o "$out/model"
show laneforge learn policy "$out/dataset" -o "$out/model"
show laneforge export "$out/model" --idm "$out/fit/idm.json" -o "$out/planner.h"
show "${CC:-gcc}" -std=c99 -O2 -I "$out" models/example.c -lm -o "$out/example"
show "$out/example"
printf '\nThe planner is %s. The reports are %s and %s.\n' \
    "$out/planner.h" "$out/fit/report.html" "$out/dataset/report.html"
