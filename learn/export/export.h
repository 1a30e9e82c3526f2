/* The exported header: the runtime's source with the model's constants, and a program that tests it. */
#ifndef LF_EXPORT_H
#define LF_EXPORT_H
#include "core/following/idm_file.h"
#include "learn/model/model.h"

bool lf_check_prefix(const char *prefix, lf_error *error);
/* `fallback` is the driver that lf_trained_set_fallback was given. */
void lf_export_header(const lf_trained *model, const lf_driver *fallback, const char *prefix, lf_text *header);
/* The guard alone, with a model that holds only these limits. */
void lf_export_guard(const lf_limits *limits, const char *prefix, lf_text *header);

#define LF_VERDICT_OPENING "/* Assessment: "
/* Appends the comment that goes above an assessed header. `lines` must hold no user's text, which could end it. */
void lf_export_verdict(bool passed, const char *lines, lf_text *header);

/* `include` is the header's name, as the test should include it. */
bool lf_export_self_test(const lf_trained *model, const char *prefix, const char *include, lf_text *program,
                         lf_error *error);

/* The Makefile embeds these sources. */
extern const char lf_guard_source[];
extern const char lf_planner_source[]; /* the rest of the runtime */
extern const char lf_self_test_source[];

typedef enum { LF_PLANNER_HEADER, LF_GUARD_HEADER } lf_header_kind;
/* Ends the opening comment with the licence, and opens the include guard, which the caller closes with #endif. */
void lf_add_preamble(lf_text *source, lf_header_kind kind);

/* Appends the definition of lf_trained_model. The model may lack any of its arrays. */
void lf_add_constants(lf_text *source, const lf_model *model);

/* Appends C source without its local includes and licence tags, with lf_ and LF_ replaced by the prefix. */
void lf_add_source(lf_text *out, const char *source, const char *prefix);
/* A literal that reads back as exactly this float. */
void lf_add_float(lf_text *out, float value);
#endif
