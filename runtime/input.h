/* SPDX-License-Identifier: MIT-0
 * What the pilot and the guard are told in each cycle.
 * SI units. x runs along the road and y across it; y, angles and curvatures are positive to the left. */
#ifndef LF_RUNTIME_INPUT_H
#define LF_RUNTIME_INPUT_H

#define LF_HAS_ROAD_AHEAD

#define LF_SHORTEST_CYCLE 1e-4F /* s */
#define LF_LONGEST_CYCLE 0.5F /* s; a command is not checked again while it is held */

enum { LF_USED_OBJECTS = 32 };

typedef struct {
    int id; /* the same from cycle to cycle; any value */
    float x; /* m from the ego vehicle's centre to its centre */
    float y;
    float vx; /* m/s over the ground */
    float vy;
    float length; /* m; 0 for a usual one */
    float width;
} lf_object;

/* Hold a wish to one side until about the time that the centre crosses the line. Withdrawn before the vehicle's side
 * reaches the line, it cancels the change; withdrawn later, the change is completed. */
typedef enum { LF_WISH_KEEP, LF_WISH_LEFT, LF_WISH_RIGHT, LF_WISH_AUTO } lf_wish;

typedef struct {
    float v; /* m/s */
    float set_speed; /* m/s; 0 asks for a stop */
    float y; /* m from the centre of the lane that the vehicle's centre is in, so it jumps at the line */
    float theta; /* rad against the road */
    float curvature; /* 1/m, of the road here */
    float lane_width; /* m; 0 for the model's */
    int lanes_left; /* beside that lane */
    int lanes_right;
    lf_wish wish;
    int object_count;
    const lf_object *objects; /* in any order; the LF_USED_OBJECTS that matter most are used */
} lf_pilot_input;

/* What a map knows. Each distance is in m from the vehicle's centre, and 0 means none. */
typedef struct {
    float ends_right; /* where the lane to the right ends */
    float ends_here;
    float ends_left;
    float change_by; /* the route needs changes_to_go lane changes within this distance */
    int changes_to_go; /* positive to the left */
    float bend_at; /* where the tightest curvature ahead is reached */
    float bend_curvature; /* 1/m */
} lf_road_ahead;
#endif
