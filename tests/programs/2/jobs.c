/* Written against laneforge/jobs.h of release 2bdc203: every function, option and result that it offered.
 * Run it in a copy of tests/formats/2. It exits 0 if the library keeps its promises. */
#include <laneforge/jobs.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

#define EXPECT(condition) expect((condition) != 0, #condition)
#define SAME_PLACE(type, member) EXPECT(offsetof(lf_live_##type, member) == offsetof(released_##type, member))

enum { CHANGES = 12 /* rows of changes.csv */, SAMPLES = 400 };

/* Callers allocate these, so a program that was compiled with this layout must run with every later library. */
typedef struct {
    double v, set_speed, y, theta, curvature, lane_width;
    int lanes_left, lanes_right, wish;
    size_t object_count;
    const double *objects;
} released_input;

typedef struct {
    double a, omega, curvature;
    int signal;
    const char *state, *reason;
    bool has_object;
    int object_id;
    size_t waypoint_count;
    double path[51][6];
} released_command;

static int failures;
static lf_message message;

static void expect(int holds, const char *what) {
    if (holds) return;
    printf("failed: %s\nlast message: %s\n", what, message.text);
    failures++;
}

static bool result_has(lf_job *job, const char *name, const char *words) {
    size_t bytes = 0;
    const char *text = lf_job_result(job, name, &bytes);
    return text && strlen(text) == bytes && strstr(text, words);
}

static void check_layout(void) {
    EXPECT(sizeof(lf_message) == 2048);

    EXPECT(sizeof(lf_live_input) == sizeof(released_input));
    SAME_PLACE(input, v);
    SAME_PLACE(input, set_speed);
    SAME_PLACE(input, y);
    SAME_PLACE(input, theta);
    SAME_PLACE(input, curvature);
    SAME_PLACE(input, lane_width);
    SAME_PLACE(input, lanes_left);
    SAME_PLACE(input, lanes_right);
    SAME_PLACE(input, wish);
    SAME_PLACE(input, object_count);
    SAME_PLACE(input, objects);

    EXPECT(sizeof(lf_live_command) == sizeof(released_command));
    SAME_PLACE(command, a);
    SAME_PLACE(command, omega);
    SAME_PLACE(command, curvature);
    SAME_PLACE(command, signal);
    SAME_PLACE(command, state);
    SAME_PLACE(command, reason);
    SAME_PLACE(command, has_object);
    SAME_PLACE(command, object_id);
    SAME_PLACE(command, waypoint_count);
    SAME_PLACE(command, path);
}

static void check_answers(lf_job *job) {
    size_t bytes = 0;
    const float *paths = lf_job_result(job, "paths", &bytes);
    EXPECT(paths && bytes == sizeof(float[CHANGES][51][6]) && fabsf(paths[2] - 22.33F) < 0.01F);
    EXPECT(result_has(job, "scenarios.csv", ",status,label,reason,cost,iterations"));
    EXPECT(result_has(job, "report.html", "<html") && result_has(job, "warnings", "["));
    EXPECT(!lf_job_result(job, "no such result", &bytes));
}

static void check_scenarios(const lf_loaded_model *model) {
    lf_job *job = lf_job_create("{\"preset\": \"car\", \"config\": \"van.conf\", \"threads\": 1}", &message);
    EXPECT(lf_job_solve(job, "changes.csv", &message));
    check_answers(job);
    lf_job_destroy(job);

    job = lf_job_create(NULL, NULL);
    EXPECT(lf_job_predict(job, model, "changes.csv", &message));
    check_answers(job);
    EXPECT(result_has(job, "scenarios.csv", ",accepted"));
    lf_job_destroy(job);
}

static void check_calibration(void) {
    const char *const logs[] = {"drive.csv", "absent.csv"};
    lf_job *job = lf_job_create("{\"fix\": \"v0=30\", \"min_duration\": 10, \"skip_unreadable\": true}", &message);
    EXPECT(lf_job_calibrate(job, logs, 2, &message));
    EXPECT(result_has(job, "idm.json", "\"pooled\"") && result_has(job, "episodes.csv", "gap_rmse"));
    EXPECT(result_has(job, "population.csv", "T_low") && result_has(job, "report.html", "<html"));
    EXPECT(result_has(job, "warnings", "absent.csv"));

    EXPECT(lf_job_write(job, "written", &message));
    lf_job_destroy(job);
}

static void check_fit(void) {
    double time[SAMPLES], speed[SAMPLES], leader_speed[SAMPLES], gap[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) {
        time[i] = 0.1 * i;
        leader_speed[i] = 15 + 3 * sin(time[i] / 4);
        speed[i] = i ? speed[i - 1] + 0.07 * (leader_speed[i - 1] - speed[i - 1]) : 15;
        gap[i] = i ? gap[i - 1] + 0.1 * (leader_speed[i - 1] - speed[i - 1]) : 25;
    }

    lf_job *job = lf_job_create("{\"model\": \"gipps\", \"bounds\": \"T=0.3:3\", \"fix\": \"v0=30\", \"seed\": 2,"
                                " \"objective\": \"gap\", \"optimizer\": \"auto\", \"effort\": 1, \"threads\": 1}",
                                &message);
    EXPECT(lf_job_fit(job, SAMPLES, time, speed, leader_speed, gap, &message));
    EXPECT(result_has(job, "fit", "\"b_leader\"") && result_has(job, "fit", "\"gap_rmse\""));
    EXPECT(result_has(job, "report.html", "<html"));
    lf_job_destroy(job);
}

static void check_pilot(const lf_loaded_model *model) {
    const char *options = "{\"delay\": 0.1, \"lag\": 0.2, \"max_braking\": 6, \"idm\": \"written/idm.json\","
                          " \"as_fitted\": true}";
    lf_live_pilot *pilot = lf_live_pilot_create(model, options, &message);
    EXPECT(pilot);
    if (!pilot) return;

    double truck[7] = {42, 50, 0, 15, 0, 16, 2.5};
    lf_live_input input = {22, 25, 0, 0, 0, 3.6, 1, 0, 0, 1, truck};
    lf_live_command command;
    for (int cycle = 0; cycle < 10; cycle++) {
        EXPECT(lf_live_pilot_step(pilot, &input, 0.1, &command, &message));
        input.v += 0.1 * command.a;
        truck[1] += 0.1 * (truck[3] - input.v);
    }
    EXPECT(command.a < 0 && fabs(command.omega) < 0.01 && fabs(command.curvature) < 0.001 && command.signal == 0);
    EXPECT(strcmp(command.state, "keeping") == 0 && command.has_object && command.object_id == 42);
    EXPECT(command.waypoint_count > 1 && command.waypoint_count <= 51 && command.path[1][0] > command.path[0][0]);

    input.v = NAN;
    EXPECT(lf_live_pilot_step(pilot, &input, 0.1, &command, NULL) && strcmp(command.reason, "bad_input") == 0);
    lf_live_pilot_destroy(pilot);
}

static void check_failures(const lf_loaded_model *model) {
    EXPECT(!lf_loaded_model_create("absent", &message) && strstr(message.text, "absent"));
    EXPECT(!lf_job_create("no JSON", NULL));
    EXPECT(!lf_live_pilot_create(model, "{\"frobnicate\": 1}", NULL));

    lf_job *job = lf_job_create("{\"frobnicate\": 1}", &message);
    EXPECT(!lf_job_solve(job, "changes.csv", &message) && strstr(message.text, "frobnicate"));
    EXPECT(result_has(job, "warnings", "["));
    lf_job_destroy(job);

    job = lf_job_create("{\"preset\": \"car\"}", &message);
    lf_job_cancel(job);
    EXPECT(!lf_job_solve(job, "changes.csv", &message));
    lf_job_destroy(job);

    lf_job_destroy(NULL);
    lf_live_pilot_destroy(NULL);
    lf_loaded_model_destroy(NULL);
}

int main(void) {
    lf_loaded_model *model = lf_loaded_model_create("model", &message);
    EXPECT(model);
    if (!model) return 1;

    check_layout();
    check_scenarios(model);
    check_calibration();
    check_fit();
    check_pilot(model);
    check_failures(model);
    lf_loaded_model_destroy(model);
    return failures != 0;
}
