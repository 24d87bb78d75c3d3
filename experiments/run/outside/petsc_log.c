/* The lines that -ksp_monitor and -ksp_monitor_true_residual print, among any others:
 *
 *     3 KSP Residual norm 1.5e-01
 *     3 KSP preconditioned resid norm 1.5e-01 true resid norm 2.0e-01 ||r(i)||/||b|| 4.0e-02
 */
#include "experiments/run/outside/curve_file.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    int64_t line, step;
    size_t indent; /* an inner solver's is deeper */
    bool is_true, is_number;
    double norm;
} monitor_line;

static const char true_norm[] = "true resid norm ", plain_norm[] = " KSP Residual norm ";

bool is_petsc_log(const text *contents)
{
    return strstr(contents->data, plain_norm) ||
           (strstr(contents->data, " KSP ") && strstr(contents->data, true_norm));
}

static bool parse_line(char *line, monitor_line *m)
{
    const char *const ksp = strstr(line, " KSP ");
    char *const of_true = strstr(line, true_norm), *const of_plain = strstr(line, plain_norm);
    if (!ksp || !(of_true || of_plain))
        return false;
    char *value = of_true ? of_true + strlen(true_norm) : of_plain + strlen(plain_norm);
    const size_t blanks = strspn(line, " "), width = (size_t)(ksp - line);
    m->indent = width > blanks + 3 ? blanks + 3 : width; /* the step is printed 3 wide */
    m->is_true = of_true;
    m->is_number = parse_real(next_word(&value), &m->norm);
    return parse_count(next_word(&line), &m->step);
}

static monitor_line *gather(pool *memory, text *contents, size_t *count)
{
    monitor_line *all = NULL;
    char *rest = contents->data, *line = NULL;
    for (int64_t number = 1; (line = next_line(&rest)); number++) {
        monitor_line m = {number};
        if (parse_line(line, &m))
            *APPEND(memory, all, *count) = m;
    }
    return all;
}

/* The outermost solver's lines, and of those the true norms if there are any. */
static size_t keep_outermost(monitor_line *all, size_t count)
{
    size_t indent = SIZE_MAX, kept = 0;
    bool has_true = false;
    for (size_t i = 0; i < count; i++)
        indent = all[i].indent < indent ? all[i].indent : indent;
    for (size_t i = 0; i < count; i++)
        has_true |= all[i].indent == indent && all[i].is_true;
    for (size_t i = 0; i < count; i++)
        if (all[i].indent == indent && all[i].is_true == has_true)
            all[kept++] = all[i];
    return kept;
}

/* At a restart, GMRES prints a step again, with its residual recomputed. */
static void add_row(const monitor_line *m, const curve_request *asked, curve_file *f)
{
    if (f->ends_in_breakdown)
        return;
    if ((f->ends_in_breakdown = !m->is_number)) {
        tell(&asked->layout, NULL,
             "line %" PRId64 " has no finite norm, so the curve ends before it", m->line);
        return;
    }
    f->rows -= f->rows > 0 && f->column[STEP_COLUMN][f->rows - 1] == (double)m->step;
    f->line[f->rows] = m->line;
    f->column[STEP_COLUMN][f->rows] = (double)m->step;
    f->column[FIRST_METRIC_COLUMN][f->rows++] = m->norm;
    f->may_be_preconditioned = !m->is_true;
}

bool parse_petsc_log(pool *memory, text *contents, const curve_request *asked, curve_file *f,
                     error *e)
{
    size_t count = 0;
    monitor_line *const all = gather(memory, contents, &count);
    count = keep_outermost(all, count);
    if (asked->metric != RESIDUAL)
        return fail(e, BAD_INPUT, "PETSc's monitors give the residual, and the case's metric is %s",
                    asked->metric->name);
    *f = (curve_file){.line = NEW(memory, int64_t, count)};
    f->column[STEP_COLUMN] = NEW(memory, double, count);
    f->column[FIRST_METRIC_COLUMN] = NEW(memory, double, count);
    const int64_t wanted = asked->solve > 0 ? asked->solve : 1;
    int64_t solves = 0;
    for (size_t i = 0; i < count; i++) {
        solves += i == 0 || all[i].step < all[i - 1].step;
        if (solves == wanted)
            add_row(&all[i], asked, f);
    }
    if (solves > 1 && asked->solve == 0)
        tell(&asked->layout, NULL,
             "the first of its %" PRId64 " solves was taken; for another, give \"solve\"", solves);
    return f->rows > 0 || fail(e, BAD_INPUT, "it has no residual norm of solve %" PRId64, wanted);
}
