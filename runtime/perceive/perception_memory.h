/* SPDX-License-Identifier: MIT-0
 * What is known of the vehicle, the road and the traffic. None of it is a stable interface.
 *
 * All is at full size, whatever the model's scale. Time and x count from when and where the last input was measured,
 * and y from the centre of that input's lane. */
#ifndef LF_RUNTIME_PERCEPTION_MEMORY_H
#define LF_RUNTIME_PERCEPTION_MEMORY_H
#include "runtime/input.h"
#include "runtime/model.h"

#include <stdbool.h>

enum {
    LF_TRACKS = LF_USED_OBJECTS + 8, /* the rest bridge dropouts */
    LF_SENT_COMMANDS = 42 /* enough for the longest delay */
};

typedef struct {
    float a; /* m/s^2 */
    float omega; /* rad/s, the bend's included */
} lf_controls;

typedef struct {
    float time; /* s */
    float x; /* m */
    float y; /* m */
    float theta; /* rad against the road */
    float v; /* m/s */
    lf_controls sent; /* the last command */
    lf_controls lagged; /* what the actuators have made of it so far, before their gains */
} lf_body;

/* What the Kalman filter estimates: the motion, and the faults of the chassis. */
typedef enum {
    LF_EGO_OFFSET,
    LF_EGO_HEADING,
    LF_EGO_SPEED,
    LF_LAGGED_OMEGA,
    LF_LAGGED_A,
    LF_HEADING_BIAS, /* rad */
    LF_CAMBER, /* m/s^2 to the left */
    LF_GRADE, /* m/s^2 forwards */
    LF_STEERING_GAIN,
    LF_PEDAL_GAIN,
    LF_STEERING_LAG_ERROR, /* s beyond the stated lag */
    LF_PEDAL_LAG_ERROR,
    LF_EGO_STATES
} lf_ego_state;

typedef struct {
    bool started;
    bool had_outlier; /* in the last cycle */
    float state[LF_EGO_STATES];
    float covariance[LF_EGO_STATES][LF_EGO_STATES];

    /* The latest first. */
    lf_controls sent[LF_SENT_COMMANDS];
    float held_for[LF_SENT_COMMANDS]; /* s */
} lf_ego_filter;

typedef struct {
    int id;
    float x; /* m */
    float v; /* m/s */
    float a; /* m/s^2 */
    float y; /* m */
    float vy; /* m/s */
    float earlier_vy; /* m/s; a slower average, to tell speeding up sideways from slowing down */
    float length; /* m */
    float width; /* m */

    /* The covariance of v and a. */
    float v_variance;
    float va_covariance;
    float a_variance;

    /* What it is expected to do across the road. */
    float drift; /* m/s; 0 unless it is moving across */
    float y_goal; /* m at which that will end */

    float surprise; /* 1 while it cuts in, and at the start; it then fades to 0 */
    float age; /* s */
    float unseen; /* s */
    int frames; /* in which it was seen, counted up to confirmation */
    bool matched; /* in this cycle */
} lf_tracked;

typedef struct {
    lf_limits limits; /* the model's, with the road's own lane width */
    float scale; /* the model's */
    float usual_lane_width; /* m */

    /* The last good values of the settings and the input. */
    float dt; /* s */
    float delay; /* s */
    float lag; /* s */
    float max_braking; /* m/s^2 */
    float sensing_range; /* m */
    float set_speed; /* m/s */
    lf_wish wish;
    float curvature; /* 1/m */
    float curvature_rate; /* 1/m/s */
    int lanes_left;
    int lanes_right;
    lf_road_ahead ahead;

    /* Of this cycle's input. */
    bool valid; /* nothing had to be replaced */
    bool doubtful; /* something was replaced that bears on braking */
    bool blind; /* the vehicle's own state is missing, or the place of an object that may be in its way */
    float fault_time; /* s for which the input has been doubtful */
    int lanes_crossed; /* to the left, since the last input */

    lf_ego_filter ego;
    lf_body now; /* as the next command takes effect */
    int track_count;
    lf_tracked tracks[LF_TRACKS];
} lf_perception;
#endif
