/* The host's calls. Its own arithmetic is exact, so that its rounding mode changes no input. */
#include "include/laneforge/jobs.h"
#include "include/laneforge/laneforge.h"
#include "tests/api/host/host.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLES = 200, CYCLES = 20 };

static _Thread_local uint64_t hash;
static _Thread_local lf_message message;

/* FNV-1a. */
static void note(const void *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3U;
}

static bool says(const char *words) {
    note(message.text, strlen(message.text));
    return strstr(message.text, words) != NULL;
}

/* Destroys the job. */
static void note_results(lf_job *job, const char *table) {
    const char *const names[] = {table, "report.html", "warnings"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        size_t bytes = 0;
        const void *result = lf_job_result(job, names[i], &bytes);
        EXPECT(result && bytes > 0);
        note(result, bytes);
    }
    lf_job_destroy(job);
}

static void fit_an_episode(void) {
    double time[SAMPLES];
    double speed[SAMPLES];
    double gap[SAMPLES];
    for (int k = 0; k < SAMPLES; k++) {
        time[k] = k / 8.0;
        speed[k] = 20;
        gap[k] = 30;
    }

    lf_idm_fit fit;
    EXPECT(lf_fit_idm(SAMPLES, time, speed, speed, gap, &fit, &message));
    note(&fit.T, sizeof fit.T);

    lf_job *job = lf_job_create("{\"optimizer\": \"crs\"}", &message); /* which draws random numbers */
    EXPECT(lf_job_fit(job, SAMPLES, time, speed, speed, gap, &message));
    note_results(job, "fit");

    speed[3] = -20.5;
    EXPECT(!lf_fit_idm(SAMPLES, time, speed, speed, gap, &fit, &message) && says("-20.5"));
}

static void solve_a_scenario(const input_files *files) {
    lf_lane_solver *solver = lf_lane_solver_create("default", files->settings, &message);
    const double scenario[] = {20, 45, 19, 0, 35, 22, 0, -40, 21, 0};
    lf_lane_result result = {0};
    EXPECT(lf_lane_solver_solve(solver, scenario, &result, &message) && fabs(result.path[50][1] - 3.75) < 0.1);
    note(result.path, sizeof result.path);
    lf_lane_solver_destroy(solver);
}

static void calibrate(const input_files *files) {
    lf_job *job = lf_job_create("{\"threads\": 3, \"leader_length\": 4.25, \"fix\": \"s0=2.5\"}", &message);
    EXPECT(lf_job_calibrate(job, &files->log, 1, &message));

    char folder[] = "fit-XXXXXX";
    EXPECT(mkdtemp(folder) && lf_job_write(job, folder, &message));
    note_results(job, "idm.json");
}

static void run_jobs(const input_files *files, const lf_loaded_model *model) {
    lf_job *job = lf_job_create("{\"threads\": 3}", &message);
    EXPECT(lf_job_solve(job, files->scenarios, &message));
    note_results(job, "scenarios.csv");

    job = lf_job_create("{\"threads\": 3}", &message);
    EXPECT(lf_job_predict(job, model, files->scenarios, &message));
    note_results(job, "scenarios.csv");

    job = lf_job_create(NULL, &message);
    lf_job_cancel(job);
    EXPECT(!lf_job_solve(job, files->scenarios, &message) && says("cancelled"));
    lf_job_destroy(job);
}

static void drive(const lf_loaded_model *model) {
    lf_live_pilot *pilot = lf_live_pilot_create(model, "{\"delay\": 0.25}", &message);
    const double slow_car[] = {1, 40, 0, 15, 0, 4.5, 2};
    const lf_live_input input = {
        .v = 25, .set_speed = 30, .lanes_left = 1, .wish = 1, .object_count = 1, .objects = slow_car};

    lf_live_command command = {0};
    for (int cycle = 0; cycle < CYCLES; cycle++) {
        EXPECT(lf_live_pilot_step(pilot, &input, 0.125, &command, &message));
        note(&command.a, sizeof command.a);
    }
    EXPECT(command.a < 0);
    lf_live_pilot_destroy(pilot);
}

static void drive_into_fog(const lf_loaded_model *model) {
    lf_live_pilot *pilot = lf_live_pilot_create(model, "{\"sensing_range\": 200.5}", &message);
    const lf_live_input input = {.v = 20, .set_speed = 20};
    const lf_live_road_ahead ahead = {.ends_here = 2000};
    lf_live_command command = {0};
    const char *guard = "";
    EXPECT(lf_live_pilot_drive(pilot, &input, &ahead, 0.125, &command, &guard, &message));
    EXPECT(strcmp(guard, "passed") == 0);

    lf_live_pilot_set_sensing_range(pilot, 10.1);
    EXPECT(lf_live_pilot_drive(pilot, &input, &ahead, 0.125, &command, &guard, &message));
    EXPECT(strcmp(guard, "lost") == 0 && command.a < 0);
    note(&command.a, sizeof command.a);
    lf_live_pilot_destroy(pilot);
}

/* `model` may be NULL. */
static void guard_a_planner(const lf_loaded_model *model) {
    lf_live_guard *guard = lf_live_guard_create(model, "{\"delay\": 0.25}", &message);
    const lf_live_input input = {.v = 20};
    lf_live_guard_command safe = {.guard = ""};
    EXPECT(lf_live_guard_filter(guard, &input, NULL, 0.5, 0, 0.125, &safe, &message));
    EXPECT(strcmp(safe.guard, "passed") == 0 && safe.a == 0.5);

    const lf_live_road_ahead dead_end = {.ends_here = 15};
    EXPECT(lf_live_guard_filter(guard, &input, &dead_end, 0.5, 0, 0.125, &safe, &message) && safe.a < 0);
    note(&safe.a, sizeof safe.a);

    lf_live_guard_set_sensing_range(guard, 10.1);
    EXPECT(lf_live_guard_filter(guard, &input, NULL, 0.5, 0, 0.125, &safe, &message));
    EXPECT(strcmp(safe.guard, "lost") == 0 && safe.a < 0);
    lf_live_guard_destroy(guard);

    EXPECT(!lf_live_guard_create(model, "{\"lag\": 2.5}", &message) && says("2.5"));
}

static void pass_nothing(void) {
    EXPECT(!lf_fit_idm(SAMPLES, NULL, NULL, NULL, NULL, NULL, NULL));
    EXPECT(!lf_lane_solver_create(NULL, NULL, NULL) && !lf_lane_solver_solve(NULL, NULL, NULL, NULL));
    EXPECT(!lf_loaded_model_create(NULL, NULL) && !lf_job_create("[", NULL) && !lf_job_result(NULL, NULL, NULL));
    EXPECT(!lf_job_solve(NULL, NULL, NULL) && !lf_job_predict(NULL, NULL, NULL, NULL));
    EXPECT(!lf_job_calibrate(NULL, NULL, 1, NULL) && !lf_job_write(NULL, NULL, NULL));
    EXPECT(!lf_job_fit(NULL, SAMPLES, NULL, NULL, NULL, NULL, NULL));
    EXPECT(!lf_live_pilot_create(NULL, NULL, NULL) && !lf_live_pilot_step(NULL, NULL, 0, NULL, NULL));
    EXPECT(!lf_live_pilot_drive(NULL, NULL, NULL, 0, NULL, NULL, NULL));
    EXPECT(!lf_live_guard_create(NULL, "[", NULL) && !lf_live_guard_filter(NULL, NULL, NULL, 0, 0, 0, NULL, NULL));

    lf_lane_solver_destroy(NULL);
    lf_loaded_model_destroy(NULL);
    lf_job_cancel(NULL);
    lf_job_destroy(NULL);
    lf_live_pilot_set_sensing_range(NULL, 0);
    lf_live_pilot_destroy(NULL);
    lf_live_guard_set_sensing_range(NULL, 0);
    lf_live_guard_destroy(NULL);
}

uint64_t call_everything(const input_files *files) {
    hash = 0;
    note(lf_version(), strlen(lf_version()));
    fit_an_episode();
    solve_a_scenario(files);
    calibrate(files);
    pass_nothing();

    lf_loaded_model *model = lf_loaded_model_create(files->model, &message);
    EXPECT(model);
    run_jobs(files, model);
    drive(model);
    drive_into_fog(model);
    guard_a_planner(model);
    guard_a_planner(NULL);
    lf_loaded_model_destroy(model);
    return hash;
}
