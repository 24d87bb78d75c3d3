#include "experiments/commands/commands.h"
#include "experiments/run/outside/child.h"
#include "support/address_space.h"
#include "support/machine.h"
#include "support/platform.h"

#include <signal.h>
#include <stdio.h>

static const command *const commands[] = {&run_command,   &plot_command,   &baseline_command,
                                          &check_command, &report_command, &export_command,
                                          &init_command,  &solve_command,  &null_command,
                                          &info_command,  &fetch_command,  &list_command};
enum { COMMANDS = sizeof commands / sizeof(const void *) };

static void print_commands(FILE *stream)
{
    fputs("rsmar: Krylov solvers for singular range-symmetric systems\n\nusage: rsmar COMMAND "
          "...\n\n",
          stream);
    for (size_t i = 0; i < COMMANDS; i++)
        fprintf(stream, "  %-8s %-22s %s\n", commands[i]->name, commands[i]->operands,
                commands[i]->summary);
    fputs("\nMATRIX is a file, or GROUP/NAME in the SuiteSparse Matrix Collection.\n`rsmar COMMAND "
          "--help` lists a command's options.\n",
          stream);
}

static void print_help(pool *memory, const command *c)
{
    printf("usage: rsmar %s %s\n%s.\n\n", c->name, c->operands, c->summary);
    for (const flag *f = c->flags; f->name; f++)
        printf("  %-22s %s\n", format(memory, "%s %s", f->name, f->value ? f->value : ""), f->help);
}

static bool asks_for_help(const char *word)
{
    return same(word, "--help") || same(word, "-h");
}

static exit_status dispatch(const command *c, int count, char **words)
{
    SCOPED_POOL(memory);
    for (int i = 0; i < count; i++) {
        if (asks_for_help(words[i])) {
            print_help(&memory, c);
            return DONE;
        }
    }
    error e;
    invocation call = {&memory};
    return machine_start(&e) && parse_arguments(c, count, words, &call, &e) ? c->run(&call)
                                                                            : error_print(&e);
}

static exit_status run(int count, char **words)
{
    if (count == 0 || asks_for_help(words[0]) || same(words[0], "help")) {
        print_commands(count == 0 ? stderr : stdout);
        return count == 0 ? BAD_INPUT : DONE;
    }
    if (same(words[0], "--version")) {
        printf("rsmar %s\n", rsmar_version());
        return DONE;
    }
    const char *names[COMMANDS];
    for (size_t i = 0; i < COMMANDS; i++)
        if (same(words[0], names[i] = commands[i]->name))
            return dispatch(commands[i], count - 1, words + 1);
    error e;
    error_set(&e, BAD_INPUT, "unknown command \"%s\"", words[0]);
    suggest(&e, words[0], names, COUNT(names));
    return error_print(&e);
}

RUN_BEFORE_LIBRARIES(fit_threads_to_limit);

int main(int argc, char **argv)
{
    if (argc == 2 && same(argv[1], KEEPER_ARGUMENT))
        keep_process_group();
    signal(SIGXFSZ, SIG_IGN); /* a file past its limit is then a failed write, as on a full disk */
    json_start();
    const exit_status status = run(argc - 1, argv + 1);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return (int)status;
    warn("cannot write to standard output");
    return UNAVAILABLE;
}
