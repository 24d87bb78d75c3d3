/* A run's table, as the terminal shows it. */
#include "experiments/report/notes.h"
#include "experiments/report/tables.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static void print_curve(const curve_record *c, int width, bool is_timed)
{
    SCOPED_POOL(memory);
    printf("  %-*s ", width, c->name);
    if (c->failure)
        printf("%7s %9s %10s  %s\n", "-", "-", "-", c->outcome.stop);
    else
        printf("%7" PRId64 " %9" PRId64 " %10.2e%s %-16s %8s%s%s\n", c->steps, c->products, c->best,
               c->floor ? "*" : " ", c->outcome.stop, time_in_words(&memory, c, is_timed),
               c->reused                              ? "  reused"
               : c->outcome.shared_basis && !is_timed ? "  shared basis"
                                                      : "",
               remarks_on(&memory, c));
}

void manifest_print(const manifest *run)
{
    SCOPED_POOL(memory);
    const curve_record *const end = run->curves + run->curve_count;
    const char *previous = "";
    const bool is_timed = has_any_time(run);
    int width = 12;
    for (const curve_record *c = run->curves; c < end; c++)
        width = (int)strlen(c->name) > width ? (int)strlen(c->name) : width;
    for (const curve_record *c = run->curves; c < end; c++) {
        const char *const heading = format(&memory, "%s, %s", run->is_sweep ? c->matrix : run->name,
                                           case_in_words(&memory, c));
        if (!same(heading, previous))
            printf("\n%s\n  %-*s %7s %9s %10s  %-16s %8s\n", heading, width, "method", "steps",
                   "products", "best", "stop", is_timed ? "seconds" : "elapsed");
        previous = heading;
        print_curve(c, width, is_timed);
    }
    const name_list notes = manifest_notes(&memory, run);
    for (size_t i = 0; i < notes.count; i++)
        printf("%s%s\n", i == 0 ? "\n" : "", notes.names[i]);
    fflush(stdout);
}
