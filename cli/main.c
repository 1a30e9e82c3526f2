#include "cli/cli.h"
#include "core/base/libraries.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

static const cli_command *const commands[] = {
    &cli_calibrate,     &cli_replay,           &cli_miqp_solve,   &cli_miqp_generate,   &cli_miqp_merge,
    &cli_miqp_write_lp, &cli_learn_classifier, &cli_learn_policy, &cli_learn_behaviour, &cli_predict,
    &cli_evaluate,      &cli_export,           &cli_sim,          &cli_manoeuvre};

static void out_of_memory(void) {
    fputs("laneforge: error: out of memory. Split the input, or allow more memory.\n", stderr);
    _exit(EXIT_FAILURE);
}

/* Lists the commands whose names start with `group`. */
static void print_commands(FILE *stream, const char *group) {
    fputs("laneforge: calibrate driver models, solve optimal lane changes, and export a learned planner as "
          "C.\n\nUsage: laneforge COMMAND [options]\n\nCommands:\n",
          stream);
    for (size_t i = 0; i < LF_COUNT(commands); i++)
        if (strncmp(commands[i]->name, group, strlen(group)) == 0)
            fprintf(stream, "  %-18s %.*s\n", commands[i]->name, (int)strcspn(commands[i]->summary, "\n"),
                    commands[i]->summary);
    fputs("\nEach command has --help. 'laneforge --version' names the libraries in use.\n\nExample:\n  laneforge "
          "calibrate drive.csv -o fit\n",
          stream);
}

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
}

static int dispatch(int argc, char **argv) {
    if (argc < 2 || is_help(argv[1])) {
        print_commands(argc < 2 ? stderr : stdout, "");
        return argc < 2 ? EXIT_USAGE : EXIT_SUCCESS;
    }
    if (strcmp(argv[1], "--version") == 0) {
        LF_SCOPED char *libraries = lf_library_versions();
        printf("laneforge " LF_VERSION "\n%s", libraries);
        return EXIT_SUCCESS;
    }
    LF_SCOPED char *two_words = lf_format("%s %s", argv[1], argc > 2 ? argv[2] : "");
    const cli_command *nearest = commands[0];
    size_t least = SIZE_MAX;
    bool group = false;
    for (size_t i = 0; i < LF_COUNT(commands); i++) {
        const char *name = commands[i]->name;
        int words = strchr(name, ' ') ? 2 : 1;
        const char *typed = words == 2 ? two_words : argv[1];
        if (strcmp(name, typed) == 0) return commands[i]->run(argc - words, argv + words);
        group |= strncmp(name, two_words, strlen(argv[1]) + 1) == 0;
        if (lf_edit_distance(name, typed) < least) {
            least = lf_edit_distance(name, typed);
            nearest = commands[i];
        }
    }
    if (!group || (argc > 2 && !is_help(argv[2])))
        cli_usage_error("unknown command '%s'. Did you mean '%s'?", group ? two_words : argv[1], nearest->name);
    print_commands(argc > 2 ? stdout : stderr, argv[1]);
    return argc > 2 ? EXIT_SUCCESS : EXIT_USAGE;
}

int main(int argc, char **argv) {
    cli_restore_cores();
    signal(SIGXFSZ, SIG_IGN); /* A file size limit is then a write error like any other. */
    lf_on_out_of_memory(out_of_memory);
    lf_libraries_prepare();
    int status = dispatch(argc, argv);
    if (fflush(stdout) == 0 && !ferror(stdout)) return status;
    fputs("laneforge: error: cannot write to standard output.\n", stderr);
    return EXIT_FAILURE;
}
