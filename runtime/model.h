/* SPDX-License-Identifier: MIT-0
 * The constants that training produces. Nothing here is changed at run time, so all of it can live in flash. */
#ifndef LF_RUNTIME_MODEL_H
#define LF_RUNTIME_MODEL_H

/* An exported header defines this as `static inline`. */
#ifndef LF_FUNCTION
#define LF_FUNCTION
#endif

#define LF_DT 0.1 /* s; the simulator's tick, and a plan's step unless the model's `step` is another */
#define LF_PLAN_DT ((float)LF_DT)
#define LF_SENSING_RANGE                                                                                               \
    150.0F /* m at full scale; the models take a vehicle further away to be absent. The check does not. */
#define LF_ROAD_RULES_RANGE 400.0F /* m; likewise under the road rules, whose critical distance can exceed 150 m */

enum {
    LF_PLAN_STEPS = 50, /* in a lane change */
    LF_FEATURES = 40, /* inputs of the classifier and of the action network; see perceive/features.c */
    LF_MAX_FEATURES = 57, /* with those that the road rules add */
    LF_BLOCK = 16, /* inner loops have this fixed length, so that any compiler can vectorise them */
    LF_MAX_WIDTH = 256 /* units in a layer */
};

/* An exported header knows its widest layer, and saves stack by it. */
#ifndef LF_WIDEST
#define LF_WIDEST LF_MAX_WIDTH
#endif

typedef enum {
    LF_CLASS_GOOD, /* a comfortable path exists */
    LF_CLASS_BAD, /* a path exists, but it is harsh or ends badly */
    LF_CLASS_FAIL, /* no path exists */
    LF_CLASS_NONE /* not classified */
} lf_class;
#define LF_CLASSES 3

/* The vehicles that shape a change.
 *
 *     other lane    [follower]        [target]
 *     own lane        [rear]    [ego]     [leader]      --> x */
typedef enum { LF_LEADER, LF_TARGET, LF_FOLLOWER, LF_NEIGHBOURS } lf_neighbour_role;

/* The problem that the models were trained on. Each value comes from the dataset's setting of the same name. */
typedef struct {
    float lane_width; /* m */
    float car_width; /* m, of the ego car */
    float car_length; /* m */
    float v_max; /* m/s */
    float a_min; /* m/s^2, negative: the hardest braking in a planned change */
    float a_max; /* m/s^2 */
    float omega_max; /* rad/s of yaw */
    float lat_accel_max; /* m/s^2 */
    float curvature_max; /* 1/m */

    /* These shape the networks' inputs. The check enforces `gap` and `headway` only under the road rules. */
    float gap; /* m between centres that the solver's paths kept at rest */
    float headway; /* s of travel that they kept on top of that */
    float closing_time; /* s for which a gap must outlast the change; the setting is bad_closing_time */
    float seeks_target; /* 1 if the cost draws the car towards the target (w_end_position), and else 0 */

    float step; /* s between waypoints; duration / LF_PLAN_STEPS */
    float scale; /* 1, or less for a scale model. It multiplies every length that this code names "at full scale". */
    float emergency_braking; /* m/s^2; the default of the planner's max_braking */
    float v_ref_min; /* m/s */
    float start_offset; /* m from the lane's centre that a change may begin at */
    float start_drift; /* m/s sideways, likewise */

    /* 1 for the rules of single_change/rules.c, and else 0. Only they use the rest. */
    float road_rules;
    float follower_reaction; /* s */
    float follower_braking; /* m/s^2 */
    float follower_headway; /* s */
    float speed_pull; /* m/s; a change draws the speed at most this far towards the set speed */
    float lat_accel_share; /* of lat_accel_max, that a plan may use */

    /* Stricter rules for the pilot, each 0 if off. */
    float following_time; /* s */
    float signal_lead_min; /* s */
    float signal_lead_max; /* s */
} lf_limits;

/* Hidden ReLU layers of equal width, and a linear output layer. */
typedef struct {
    int inputs;
    int width; /* a multiple of LF_BLOCK */
    int layers; /* hidden ones; 0 if there is no network */
    int outputs;
    const float *weights; /* for each layer, [its inputs][its outputs] and then [its outputs] biases */
} lf_network;

/* scaled = (value - mean) * scale */
typedef struct {
    const float *mean;
    const float *scale;
} lf_scaler;

enum { LF_CLASS_PAIRS = 3 };

/* A support vector machine with the kernel exp(-gamma * distance^2). As in libsvm, each pair of classes has a vote. */
typedef struct {
    int inputs;
    int blocks; /* of LF_BLOCK vectors; the last is padded with coefficients of 0 */
    float gamma;
    float rho[LF_CLASS_PAIRS]; /* subtracted from each pair's decision value */
    int winner[LF_CLASS_PAIRS]; /* the class that gets the pair's vote if that value is positive */
    int loser[LF_CLASS_PAIRS]; /* and if it is not */
    const float *vectors; /* [blocks][inputs + LF_CLASS_PAIRS][LF_BLOCK]: coordinates, then coefficients */
} lf_svm;

/* The Intelligent Driver Model (IDM), as calibrated from drive logs. Its desired speed is the caller's set speed. */
typedef struct {
    float s0; /* m, the bumper gap at rest */
    float T; /* s, the time headway */
    float a; /* m/s^2, the acceleration from rest */
    float b; /* m/s^2, comfortable braking */
    float delta; /* how late the acceleration fades towards the set speed */
} lf_following;

/* Training records the range of the ego car's speed, and then these four ranges for each neighbour. */
typedef enum { LF_RANGE_X, LF_RANGE_V, LF_RANGE_A, LF_RANGE_RELATIVE_V, LF_NEIGHBOUR_RANGES } lf_neighbour_range;
enum { LF_EGO_RANGE = 0, LF_FIRST_NEIGHBOUR_RANGE = 1, LF_RANGES = 13 };

/* The action network's outputs: changes of the acceleration, and of v_ref * omega. */
typedef enum { LF_ACTION_SPEED, LF_ACTION_STEER, LF_ACTION_OUTPUTS } lf_action_output;

typedef struct {
    lf_limits limits;

    /* What training met. lf_decide refuses to begin a change in anything else. */
    float low[LF_RANGES];
    float high[LF_RANGES];
    int may_be_absent[LF_NEIGHBOURS];

    /* The classifier. Features are scaled, turned into margins if there is such a network, scaled, and voted on. */
    lf_scaler feature_scaler;
    lf_network margins;
    lf_scaler svm_scaler;
    lf_svm svm;

    /* The action network: control = carry * last control + action_scale * output. */
    lf_scaler policy_scaler;
    lf_network policy;
    float carry[LF_ACTION_OUTPUTS];
    float action_scale[LF_ACTION_OUTPUTS];

    lf_following following;
    lf_network behaviour; /* optional; see behaviour.h */
} lf_model;
#endif
