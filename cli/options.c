#include "cli/cli.h"
#include "core/table/number.h"

#include <getopt.h>
#include <math.h>
#include <omp.h>
#include <stdarg.h>
#include <string.h>

enum { MAX_OPTIONS = 40, FIRST_LONG_CODE = 256 };

cli_arguments cli = {.seed = 1};
static const cli_command *running;

void cli_usage_error(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("laneforge: ", stderr);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fprintf(stderr, "\nSee 'laneforge %s%s--help'.\n", running ? running->name : "", running ? " " : "");
    exit(EXIT_USAGE);
}

static void print_help(const cli_option *options, size_t count) {
    printf("Usage: laneforge %s %s%s%s-o %s%s [options]\n\n%s\n\nOptions:\n", running->name, running->operands,
           *running->operands ? " " : "", running->output_optional ? "[" : "", running->output,
           running->output_optional ? "]" : "", running->summary);
    for (const cli_option *option = options; option < options + count; option++) {
        LF_SCOPED char *form = lf_format("%s--%s %s", option->text == &cli.output ? "-o, " : "", option->name,
                                         option->value_name ? option->value_name : "");
        LF_SCOPED char *choices = option->choice ? lf_join_names(option->choices, (size_t)option->max) : NULL;
        printf("  %-26s %s", form, option->help);
        if (option->choice) printf(": %s", choices);
        if (option->required)
            printf(" (required)");
        else if (option->choice)
            printf(" (default %s)", option->choices[*option->choice]);
        else if (option->number && isfinite(*option->number))
            printf(" (default %g)", *option->number);
        else if (option->count && (double)*option->count >= option->min)
            printf(" (default %zu)", *option->count);
        printf("\n");
    }
    printf("\nExample:\n  laneforge %s %s\n", running->name, running->example);
}

static void assign(const cli_option *option, const char *value) {
    if (option->flag) {
        *option->flag = true;
    } else if (option->text) {
        if (!*value) cli_usage_error("--%s needs a value that is not empty.", option->name);
        *option->text = value;
    } else if (option->choice) {
        *option->choice = lf_find_name(value, option->choices, (size_t)option->max);
        if (*option->choice < 0)
            cli_usage_error("--%s is '%s'. Use one of: %s.", option->name, value,
                            lf_join_names(option->choices, (size_t)option->max));
    } else {
        double number;
        if (!lf_parse_number(value, &number) || number < option->min || number > option->max ||
            (option->count && number != floor(number)))
            cli_usage_error("--%s is '%s'. Give a %s from %.16g to %.16g.", option->name, value,
                            option->count ? "whole number" : "number", option->min, option->max);
        if (option->count)
            *option->count = (size_t)number;
        else if (option->number)
            *option->number = number;
    }
}

static _Noreturn void unknown_option(const char *given, const cli_option *options, size_t count) {
    LF_SCOPED char *name = lf_copy(given + strspn(given, "-"));
    name[strcspn(name, "=")] = '\0';
    const cli_option *nearest = options;
    for (size_t i = 1; i < count; i++)
        if (lf_edit_distance(name, options[i].name) < lf_edit_distance(name, nearest->name)) nearest = &options[i];
    if (lf_edit_distance(name, nearest->name) > 3) cli_usage_error("unknown option '%s'.", given);
    cli_usage_error("unknown option '%s'. Did you mean --%s?", given, nearest->name);
}

static void read_options(const cli_option *options, size_t count, int argc, char **argv) {
    struct option table[MAX_OPTIONS + 2] = {{0}};
    static char *joined[MAX_OPTIONS]; /* live as long as argv */
    bool given[MAX_OPTIONS] = {0};
    for (size_t i = 0; i < count; i++)
        table[i] = (struct option){options[i].name, options[i].flag ? no_argument : required_argument, NULL,
                                   FIRST_LONG_CODE + (int)i};
    table[count] = (struct option){"help", no_argument, NULL, 'h'};
    for (int code; (code = getopt_long(argc, argv, ":ho:", table, NULL)) != -1;) {
        if (code == 'h') {
            print_help(options, count);
            exit(EXIT_SUCCESS);
        }
        if (code == ':') cli_usage_error("%s needs a value.", argv[optind - 1]);
        if (code == '?')
            unknown_option(optopt > 0 && optopt < FIRST_LONG_CODE ? (char[]){'-', (char)optopt, 0} : argv[optind - 1],
                           options, count);
        size_t index = code == 'o' ? 0 : (size_t)(code - FIRST_LONG_CODE);
        /* getopt takes abbreviations, but a script that used one would break when an option is added. */
        const char *spelled = argv[optind - 1 - (optarg == argv[optind - 1])];
        if (code != 'o' && strcspn(spelled + 2, "=") != strlen(options[index].name))
            unknown_option(spelled, options, count);
        /* Dropping the first of two lists would silently change a result. */
        if (given[index] && options[index].repeats) {
            char *longer = lf_format("%s,%s", *options[index].text, optarg);
            free(joined[index]);
            optarg = joined[index] = longer;
        } else if (given[index] && options[index].text && index)
            cli_usage_error("--%s is given twice. Give it once, with commas between several items.",
                            options[index].name);
        given[index] = true;
        assign(&options[index], optarg);
    }
    for (size_t i = 0; i < count; i++)
        if (options[i].required && !given[i])
            cli_usage_error("%s%s %s is required.", i ? "--" : "-", i ? options[i].name : "o", options[i].value_name);
}

void cli_parse(const cli_command *command, const cli_option *options, size_t count, int argc, char **argv) {
    running = command;
    size_t threads = 0, used = 0;
    cli_option all[MAX_OPTIONS];
    all[used++] = (cli_option){"output", command->output, "where to write", .text = &cli.output,
                               .required = !command->output_optional};
    for (size_t i = 0; i < count; i++) all[used++] = options[i];
    if (command->shared & CLI_SEED)
        all[used++] = (cli_option){"seed", "N", "random seed", .count = &cli.seed, .max = 0x1p53 - 1};
    if (command->shared & CLI_THREADS)
        all[used++] =
            (cli_option){"threads",         "N",      "threads; results do not depend on it (default: all cores)",
                         .count = &threads, .min = 1, .max = 1024};
    if (command->shared & CLI_REPORT)
        all[used++] = (cli_option){"no-report", NULL, "do not write report.html", .flag = &cli.no_report};
    all[used++] = (cli_option){"json", NULL, "print the summary as one JSON object", .flag = &cli.json};
    all[used++] = (cli_option){"quiet", NULL, "print only warnings and errors", .flag = &cli.quiet};
    read_options(all, used, argc, argv);
    cli.operands = (const char *const *)argv + optind;
    cli.operand_count = (size_t)(argc - optind);
    if (cli.operand_count < command->min_operands) cli_usage_error("%s needs %s.", command->name, command->operands);
    if (cli.operand_count > command->max_operands)
        cli_usage_error("unexpected argument '%s'.", cli.operands[command->max_operands]);
    if (threads) omp_set_num_threads((int)threads);
}
