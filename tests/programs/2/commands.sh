#!/bin/bash
# Written against the command line of release 2bdc203: the commands, options, columns and members that it added.
# It relies on no verdict and no figure. Run it in an empty folder, with laneforge on the PATH.
# Usage: commands.sh CHECKOUT
set -euo pipefail
stored=$1/tests/formats/2
road=$1/datasets/sample_road.xml.gz
car=$1/models/car
log=$stored/drive.csv
van=$stored/model
small=$1/tests/formats/1/model # the quickest to assess

fail() {
    echo "$1" >&2
    exit 1
}

# FILE COLUMN...
has_columns() {
    local header
    header=,$(head -n 1 "$1" | tr -d '\r'),
    for column in "${@:2}"; do
        [[ $header == *,$column,* ]] || fail "$1 has no column $column"
    done
}

# FILE COLUMN...: the first columns, in their order.
begins_with_columns() {
    local IFS=,
    [[ $(head -n 1 "$1" | tr -d '\r'), == "${*:2}",* ]] || fail "$1 does not begin with ${*:2}"
}

# FILE PATH...: prints the JSON value at each path, such as suites.margins.search.0.kind.
members() {
    python3 - "$@" <<'END'
import json, sys
for path in sys.argv[2:]:
    value = json.load(open(sys.argv[1], encoding="utf-8"))
    try:
        for step in path.split("."):
            value = value[int(step) if isinstance(value, list) else step]
    except LookupError:
        sys.exit(f"{sys.argv[1]} has no member {path}")
    print(json.dumps(value))
END
}

has_members() {
    members "$@" >/dev/null
}

# FILE...
has_files() {
    for file in "$@"; do
        [ -s "$file" ] || fail "$file was not written"
    done
}

status_of() {
    local status=0
    "$@" >/dev/null 2>&1 || status=$?
    echo "$status"
}

# calibrate and replay

laneforge calibrate "$log" -o fit --compare --validate time --prior T=1.1,s0=3:0.2 --sumo-speed-factor 1.1 \
    --json >fit.json
begins_with_columns fit/population.csv file follower start_time samples v0 s0 T a b gap_rmse
has_columns fit/population.csv {v0,s0,T,a,b}_{low,high} delta driver_number plausible from_prior
begins_with_columns fit/models.csv model parameters gap_rmse held_out_gap_rmse
for file in fit.json fit/idm.json; do
    has_members "$file" model models.0.{model,parameters,gap_rmse,held_out_gap_rmse} episodes.0.population.T \
        population.{,typical.,intervals.,spread.,correlations.T.}{v0,s0,T,a,b,delta} \
        population.{from_prior,unmeasured,knows_v0,prior,drivers,correlation_time,validation}
done
laneforge calibrate "$log" -o next --prior fit/idm.json --no-report --quiet
laneforge calibrate "$log" -o alone --no-population --as-fitted --optimizer bobyqa --no-report --quiet
laneforge calibrate "$road" -o road-fit --leader-length 5 --no-population --no-report --quiet

for model in idm-plus:v0,s0,T,a,b krauss:v0,s0,T,a,b gipps:v0,s0,T,a,b,b_leader fvdm:v0,s0,width,beta,tau,gamma \
    linear:s0,T,k_gap,k_speed,lag; do
    name=${model%:*}
    laneforge calibrate "$log" -o "$name" --model "$name" --no-report --quiet
    begins_with_columns "$name/episodes.csv" file follower start_time samples "${model#*:}" gap_rmse speed_rmse
done
laneforge replay "$log" -o replayed --model krauss --params v0=30,s0=2,T=1.2,a=1.5,b=3 --json >replayed.json
has_members replayed.json model parameters.T gap_rmse speed_rmse

# settings

laneforge settings --json >presets.json
has_members presets.json {default,paper,car,truck,shuttle}.{lane_width,road_rules} behaviour.epochs
laneforge settings --preset car --config "$stored/van.conf" -o van.conf --quiet
laneforge settings --preset car --config van.conf --json >van.json
has_members van.json car_length emergency_braking follower_headway

# miqp

scenario_columns=(id v_ego {x,v,a}_leader {x,v,a}_target {x,v,a}_follower length_{leader,target,follower})
origin_columns=(file vehicle changed unknown driver_gap_{ahead,behind})
laneforge miqp extract "$road" -o changes.csv --leader-length 5 --units si --min-duration 10 --json >changes.json
begins_with_columns changes.csv "${scenario_columns[@]}"
has_columns changes.csv length_ego y_ego theta_ego time side "${origin_columns[@]}"
has_members changes.json crossings changes rows rows_with_unknown
laneforge miqp extract "$road" -o every.csv --leader-length 5 --every 10 --quiet

laneforge miqp solve changes.csv -o solved --preset car --no-report
begins_with_columns solved/scenarios.csv "${scenario_columns[@]}" set_speed y_ego theta_ego status label reason cost \
    iterations "${origin_columns[@]}" refused_by
laneforge miqp generate --count 20 -o alike --preset truck --like every.csv --like-share 0.3 --no-report
has_members alike/manifest.json preset like_share settings.road_rules
laneforge miqp generate --count 20 -o slow --preset shuttle --no-report
laneforge export "$car" -o planner.h --idm fit/idm.json --as-fitted
grep -q lf_pilot_step planner.h

# sim

tick_columns=(episode time s d speed acceleration lateral_acceleration sensed_speed objects command_a command_curvature
    signal state reason object object_x object_y path_end_s path_end_d delay lag stated_lag)
laneforge sim --planner pilot,keep --model "$car" --preset car --sensing real --idm fit/idm.json --as-fitted \
    --episodes 1 --duration 5 --log 1 -o trial
begins_with_columns trial/pilot.csv "${tick_columns[@]}"
has_columns trial/episodes.csv changes_begun gave_up failed_ticks planner
has_members trial/summary.json planners.pilot.{sensing,collisions,{mean_speed,changes_begun}.{value,low,high}}
laneforge sim --planner pilot --model "$van" --preset car --config van.conf --sensing exact \
    --scenario "$stored/script.csv" -o scripted --no-report

# assess

checks=(at_fault road_margin lateral_acceleration follower_margin headway_margin overspeed lateral_jerk braking_share
    jerk_share lane_offset changes_made)
case_columns=(suite case kind passed failed_checks outcome start_speed gap other_speed severity timing side recording
    place delay lag stated_lag noise lane_width curvature clearance changes_begun changes_given_up lane_changes
    mean_speed duration "${checks[@]}")

status=$(status_of laneforge assess "$small" -o evidence --suite changes,motorway,recorded,margins \
    --recordings "$road" --idm fit/idm.json --as-fitted --seed 2 --threads 1 --strict)
case $status,$(members evidence/assessment.json passed) in
0,true | 1,false) ;;
*) fail "--strict gave the status $status, which is not the verdict's" ;;
esac

has_files evidence/report.html
begins_with_columns evidence/cases.csv "${case_columns[@]}"
has_members evidence/assessment.json format_version not_run.0 seed recordings.0 driver.{s0,T,a,b,delta} \
    model.{checksums.{classifier,policy},settings.car_length} "${checks[@]/#/checks.}" \
    {,suites.changes.}checks.road_margin.{limit,bound,unit,worst,worst_case,cases,failed} \
    suites.{changes,motorway,recorded,margins}.{passed,cases,failed,collisions,unavoidable,struck,overtaxed} \
    suites.{changes,motorway,recorded,margins}.{lane_changes,changes_begun,changes_given_up,time_driven,seeks_failure} \
    suites.motorway.{mean_speed_choosing,mean_speed_keeping,share_on_path} \
    suites.recorded.{places,changes_chosen,changes_asked,changes_granted} \
    suites.recorded.left_out.{too_short,too_fast,lane_ends,too_small,in_trouble,not_sampled} \
    suites.margins.conditions.{delay,lag,untold_lag,noise}.{cases,stated} \
    suites.margins.search.0.{kind,drives,least_at_starts,least_clearance,avoidable_collision,case}

for suite in hazards drills; do
    laneforge assess "$car" -o evidence --case "$suite:12" --no-report --json >case.json
    has_members case.json case kind passed outcome clearance lane_changes checks
    begins_with_columns "evidence/$suite-12/case.csv" "${case_columns[@]}"
    begins_with_columns "evidence/$suite-12/ticks.csv" "${tick_columns[@]}"
done
[ "$(status_of laneforge assess "$car" -o evidence --suite frobnicate --quiet)" = 2 ] || fail "an unknown suite ran"

# build, which exits with 0 whatever the verdict

laneforge build "$log" -o built --columns gap=gap:m --units si --leader-length 4.5 --min-duration 10 \
    --bounds T=0.5:3 --fix v0=30 --as-fitted --preset car --config van.conf --quick --count 500 --steps 20 \
    --suite motorway --seed 2 --threads 1 --json >built.json
has_members built.json header report passed quick driver caveats suites.motorway.passed \
    stages.{fit,dataset,classifier,policy,assessment,header}
has_files built/{planner.h,report.html} built/{fit,dataset,assessment}/report.html built/fit/idm.json \
    built/dataset/{manifest.json,scenarios.csv,trajectories.npy} built/model/{classifier.{json,svm},policy.json} \
    built/assessment/{assessment.json,cases.csv}
head -n 1 built/planner.h | grep -q 'Assessment: '
