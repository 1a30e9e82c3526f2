/* Names the causes of a failure that are in the user's hands, each with a way to rule it out. */
#include "pipeline/build/advice.h"

static void advise_on_training(const lf_build_job *job, lf_warnings *advice) {
    if (job->reduced)
        lf_warn(advice, "Build without %s: a model that has learned less draws worse paths.",
                job->request.quick ? "--quick" : "--count and --steps");
    if (lf_build_has_fit(job))
        lf_warn(advice, "Build without logs, into another folder. If that passes, the fit is the cause: limit it, as "
                        "with --bounds T=1.5:3 for a longer headway.");
    if (job->request.config)
        lf_warn(advice, "Check that the settings of --config state what the vehicle can do, above all its braking.");

    lf_warn(advice,
            "Assess the shipped model models/%s. If it fails alike, the cause is in the pilot, and building "
            "again will not mend it.",
            lf_preset_names[job->recipe.preset]);
}

void lf_build_advise(const lf_build_job *job, const json_t *failures, lf_warnings *advice) {
    size_t inconclusive = 0;
    size_t index;
    const json_t *failure;
    json_array_foreach(failures, index, failure) inconclusive += !*lf_json_get_text(failure, "command");

    const bool has_failed_case = inconclusive < json_array_size(failures);
    if (has_failed_case)
        lf_warn(advice,
                "Watch a failed case: run its command from the build's folder, and open the report that it writes.");
    if (inconclusive > 0)
        lf_warn(advice, "An inconclusive suite has shown nothing either way. Give it more to judge: another --seed, or "
                        "for `recorded`, longer recordings with lane changes.");
    if (has_failed_case || inconclusive == 0) advise_on_training(job, advice);
}
