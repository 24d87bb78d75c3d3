/* A curve that other code computed. Its file's numbers become a history once it is known which step
 * each row is, and whether its norms are relative. Both are found by comparing with the system. */
#include "experiments/run/measure.h"
#include "experiments/run/outside/curve_file.h"
#include "experiments/run/outside/outside.h"
#include "problems/formats/formats.h"
#include "support/files.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const curve *curve;
    const stored_spec *given;
    curve_request asked;
    curve_file file;
    iterate_facts start; /* of the system */
    double b_norm;
    bool guesses; /* before version 3, a doubt is only told */
    int64_t *steps;
} stored_curve;

static bool read_request(pool *memory, const curve *c, const char *told_as, curve_request *asked,
                         error *e)
{
    const stored_spec *const given = &c->method->stored;
    *asked = (curve_request){c->scenario->spec.metric, usual_metrics(memory)};
    for (size_t i = 0; i < c->scenario->spec.columns.count; i++)
        asked->metrics = metrics_with(memory, asked->metrics, c->scenario->spec.columns.all[i]);
    asked->layout = given->layout;
    asked->layout.file = told_as;
    asked->solve = given->solve > 0 ? given->solve : 0;
    name_list known = {0};
    for (int role = 0; role_name(asked, role); role++)
        *APPEND(memory, known.names, known.count) = role_name(asked, role);
    for (const column_choice *said = given->columns; said < given->columns + given->column_count;
         said++) {
        const int role = role_named(asked, said->role);
        if (role == ROLES) {
            error_set(e, BAD_INPUT, "%s.columns: unknown key \"%s\"", c->method->place, said->role);
            suggest(e, said->role, known.names, known.count);
            return false;
        }
        asked->names[role] = said->name;
        asked->numbers[role] = said->name ? 0 : said->number > 0 ? said->number : -1;
    }
    return true;
}

/* NULL if the file lacks it. */
static const double *values_of(const stored_curve *s, const metric *m)
{
    const int role = role_named(&s->asked, m->name);
    return role < ROLES ? s->file.column[role] : NULL;
}

static double at_start(const stored_curve *s, const metric *m)
{
    return m->of(&s->start);
}

static bool check_row(const stored_curve *s, int64_t row, error *e)
{
    for (int role = STEP_COLUMN; role <= PRODUCTS_COLUMN; role++) {
        const double *const counts = s->file.column[role];
        if (counts && (counts[row] < 0 || counts[row] > 1e15 || counts[row] != floor(counts[row])))
            return fail(e, BAD_INPUT, "%s is %g, which is not a count", role_name(&s->asked, role),
                        counts[row]);
        if (counts && row > 0 && counts[row] < counts[row - 1] + (role == STEP_COLUMN))
            return fail(e, BAD_INPUT, "%s is %g after %g; it must count up from the start",
                        role_name(&s->asked, role), counts[row], counts[row - 1]);
    }
    for (const metric *m = metrics; m->name; m++)
        if (values_of(s, m) && values_of(s, m)[row] < 0)
            return fail(e, BAD_INPUT, "%s is negative; a history holds norms, not their logarithms",
                        m->name);
    return true;
}

static bool is_near(double theirs, double ours)
{
    return fabs(theirs - ours) <= 0.01 * ours;
}

/* What a relative residual is usually divided by. */
static double usual_divisor(const stored_curve *s, const metric *m)
{
    return m == RESIDUAL ? s->b_norm : at_start(s, m);
}

/* Whether the first row can be that of x0, as it stands or as a relative value. */
static bool looks_like_start(const stored_curve *s)
{
    const metric *const m = s->asked.metric;
    const double first = values_of(s, m)[0], ours = at_start(s, m);
    return is_near(first, ours) || is_near(first * usual_divisor(s, m), ours) || first == 1;
}

static void number_steps(pool *memory, stored_curve *s)
{
    const curve_file *const f = &s->file;
    const double *const given = f->column[STEP_COLUMN], *const products =
                                                            f->column[PRODUCTS_COLUMN];
    const int64_t stride = s->given->stride > 0 ? s->given->stride : 1;
    const bool lacks_start = !looks_like_start(s) && !(products && products[0] == 0);
    int64_t first = given ? (int64_t)given[0] : lacks_start && s->guesses ? stride : 0;
    if (s->given->first_step >= 0)
        first = s->given->first_step;
    else if (!given && first > 0)
        tell(&s->asked.layout, NULL,
             "its first value is not that of x0, and was taken as step %" PRId64
             "; if not, give \"first_step\". A preconditioned or a squared norm cannot be compared",
             first);
    else if (given && first == 1 &&
             fabs(values_of(s, s->asked.metric)[0] / at_start(s, s->asked.metric) - 1) < 1e-6)
        tell(&s->asked.layout, NULL,
             "its step 1 has the value of x0; if it counts x0 as 1, give \"first_step\": 0");
    s->steps = NEW(memory, int64_t, f->rows);
    for (int64_t row = 0; row < f->rows; row++)
        s->steps[row] = first + (given ? (int64_t)(given[row] - given[0]) : row * stride);
}

/* The least residual after one product, which GMRES and MINRES attain. */
static double best_first_residual(const linear_system *system)
{
    SCOPED_POOL(memory);
    const int64_t n = system->a.csr.rows;
    const double *const r = initial_residual(&memory, system);
    double *const a_r = NEW(&memory, double, n), cosine = 0;
    const double r_norm = vector_length(r, n);
    if (!is_square(&system->a))
        return r_norm;
    matrix_multiply(&system->a, r, a_r);
    const double a_r_norm = vector_length(a_r, n);
    for (int64_t i = 0; i < n && a_r_norm > 0; i++)
        cosine += r[i] / r_norm * (a_r[i] / a_r_norm);
    return r_norm * sqrt(fmax(1 - cosine * cosine, 0));
}

/* Without step 0, only the size of the first value tells. A match with the best first step is
 * proof. */
static bool seems_relative(const stored_curve *s, const metric *m, bool *is_sure)
{
    const double first = values_of(s, m)[0], divisor = usual_divisor(s, m);
    if (s->steps[0] == 0) {
        const double ours = at_start(s, m);
        *is_sure = is_near(first, ours);
        return !*is_sure && (is_near(first * divisor, ours) || first == 1);
    }
    const double likely = m == RESIDUAL ? best_first_residual(system_of(s->curve)) : at_start(s, m);
    *is_sure = is_near(divisor, 1) || (m == RESIDUAL && is_near(first, likely));
    return !*is_sure && fabs(log(first * divisor / likely)) < fabs(log(first / likely));
}

/* The factor that makes a column absolute. An error is relative already. */
static double factor_for(const stored_curve *s, const metric *m)
{
    const bool is_stated = s->given->is_relative != NOT_SAID;
    bool is_sure = false;
    if (!m->of || m > TRANSPOSE_RESIDUAL || s->file.may_be_preconditioned)
        return 1;
    const bool seems = seems_relative(s, m, &is_sure);
    const bool is_relative =
        is_stated
            ? s->given->is_relative == SAID_YES
            : s->file.is_named_relative[role_named(&s->asked, m->name)] || (seems && s->guesses);
    if (!is_stated && (is_relative || seems || (!is_sure && s->steps[0] > 0)))
        tell(&s->asked.layout, NULL, "its %s %s taken as %s; if not, give \"relative\": %s",
             m->name, seems && !is_relative ? "seems relative, but was" : "was",
             is_relative ? "relative" : "absolute", is_relative ? "false" : "true");
    if (!is_relative)
        return 1;
    return s->steps[0] == 0 && values_of(s, m)[0] == 1 ? at_start(s, m) : usual_divisor(s, m);
}

/* An estimate that starts where the case's metric does is in the same units. */
static double factor_for_estimate(const stored_curve *s)
{
    stored_curve quiet = *s;
    quiet.asked.layout.file = NULL;
    const double factor = factor_for(&quiet, s->asked.metric);
    if (factor == 1 || is_near(values_of(s, ESTIMATE)[0], values_of(s, s->asked.metric)[0]))
        return factor;
    tell(&s->asked.layout, NULL,
         "its estimate does not start where its %s does, and was taken as absolute",
         s->asked.metric->name);
    return 1;
}

/* Room for all steps may have been set aside before the run. */
static void drop_padding(stored_curve *s)
{
    const double *const values = values_of(s, s->asked.metric);
    int64_t rows = s->file.rows;
    while (rows > 1 && values[rows - 1] == 0)
        rows--;
    if (s->file.rows - rows < 2 || !s->guesses)
        return;
    tell(&s->asked.layout, NULL,
         "the zeros from line %" PRId64
         " on were taken as padding; if the first is real, keep only it",
         s->file.line[rows]);
    s->file.rows = rows;
}

/* The array in a binary file becomes a table with no header. */
static bool read_as_text(pool *memory, const char *path, text *contents, error *e)
{
    matrix a;
    if (read_text_file(path, SIZE_MAX, contents, e))
        return true;
    if (!file_exists(path) || !read_matrix(memory, path, (selection){A_VECTOR}, &a, e))
        return false;
    *contents = (text){memory};
    text_add(contents, "");
    for (int64_t i = 0; i < a.csr.rows; i++)
        for (int64_t j = 0, k = a.csr.row_start[i]; j < a.csr.columns; j++)
            text_printf(contents, "%.17g%c",
                        k < a.csr.row_start[i + 1] && a.csr.column[k] == j ? a.csr.value[k++] : 0,
                        j + 1 < a.csr.columns ? ' ' : '\n');
    return !a.imaginary || fail(e, BAD_INPUT, "%s: a history holds norms, which are real", path);
}

static bool read_stored(pool *memory, const curve *c, bool tells, stored_curve *s, error *e)
{
    const linear_system *const system = system_of(c);
    const char *const path = stored_history_file(memory, c->scenario, c->method);
    text contents = {memory};
    *s =
        (stored_curve){.curve = c,
                       .given = &c->method->stored,
                       .start = measure_start(memory, system, needs_of(&c->scenario->spec.columns)),
                       .b_norm = vector_length(system->b, system->a.csr.rows),
                       .guesses = c->scenario->config->version > 2};
    s->start.a_norm = c->scenario->a_norm;
    if (!read_request(memory, c, tells ? path : NULL, &s->asked, e) ||
        !read_as_text(memory, path, &contents, e))
        return false;
    if (!parse_curve_file(memory, &contents, &s->asked, &s->file, e))
        return fail_at(e, "%s", path);
    drop_padding(s);
    for (int64_t row = 0; row < s->file.rows; row++)
        if (!check_row(s, row, e))
            return fail_at(e, "%s: line %" PRId64, path, s->file.line[row]);
    number_steps(memory, s);
    return true;
}

/* A curve of another system would be compared with the others unfairly. */
static void compare_starts(curve *c, const stored_curve *s)
{
    const metric *const m = s->asked.metric;
    const double theirs = history_values(&c->history, m)[0], ours = at_start(s, m);
    c->outcome.is_preconditioned_norm = s->file.may_be_preconditioned && !is_near(theirs, ours);
    if (c->outcome.is_preconditioned_norm)
        tell(&s->asked.layout, NULL,
             "warning: it starts at %.4g, and the residual at %.4g, so it seems to be a "
             "preconditioned norm; -ksp_monitor_true_residual prints the true one",
             theirs, ours);
    else if (!is_near(theirs, ours))
        tell(&s->asked.layout, NULL,
             "warning: %s starts at %.4g, and on this system at %.4g; is the curve of another "
             "system? If it is relative or lacks step 0, give \"relative\" or \"first_step\"",
             m->name, theirs, ours);
}

static int64_t products_at(const stored_curve *s, int64_t row)
{
    const double *const given = s->file.column[PRODUCTS_COLUMN];
    const double per_step = s->given->products_per_step > 0 ? s->given->products_per_step : 1;
    return (int64_t)(given ? given[row] : fmin(round(per_step * (double)s->steps[row]), 1e18));
}

/* Returns why the curve ends. It has the same limit and the same tolerance as the others. */
static const char *add_rows(pool *memory, curve *c, const stored_curve *s)
{
    history *const h = &c->history;
    const metric_list *const wanted = &c->scenario->spec.columns;
    metric_list present = {0};
    double factor[ROLES] = {0};
    for (size_t i = 0; i < wanted->count; i++)
        if (values_of(s, wanted->all[i]))
            metrics_append(memory, &present, wanted->all[i]);
    for (size_t i = 0; i < present.count; i++)
        factor[i] =
            present.all[i] == ESTIMATE ? factor_for_estimate(s) : factor_for(s, present.all[i]);
    *h = history_start(memory, &present);
    if (s->steps[0] > 0)
        history_add_iterate(memory, h, 0, 0, &s->start);
    for (int64_t row = 0; row < s->file.rows; row++) {
        if (s->guesses && c->limit == LIMIT_STATED && s->steps[row] > c->max_iterations &&
            h->count > 0)
            return rsmar_stop_name(RSMAR_STOP_ITERATION_LIMIT);
        const int64_t k = history_add_row(memory, h, s->steps[row], products_at(s, row));
        for (size_t i = 0; i < h->width; i++)
            h->columns[i].value[k] = factor[i] * values_of(s, h->columns[i].metric)[row];
        if (meets_tolerance(c, last_value(h, s->asked.metric)))
            return "tolerance";
    }
    return s->file.ends_in_breakdown ? "breakdown" : "stored";
}

bool load_stored_history(pool *memory, curve *c, error *e)
{
    SCOPED_POOL(scratch);
    stored_curve s;
    if (!read_stored(&scratch, c, c->copy == 0, &s, e))
        return false;
    c->outcome.stop = add_rows(memory, c, &s);
    c->outcome.spacing = last_step(&c->history) >= c->history.count ? SAMPLED : EVERY_STEP;
    const series values = main_series(c);
    c->outcome.is_uncounted = s.file.column[PRODUCTS_COLUMN] && lacks_products(&values, false);
    if (!s.file.column[PRODUCTS_COLUMN] && s.given->products_per_step < 0)
        tell(&s.asked.layout, NULL,
             "it has no column of products, so each %s was taken as one; if not, give "
             "%s\"products_per_step\"",
             s.file.column[STEP_COLUMN] || s.given->stride > 0 ? "step" : "row",
             s.file.column[STEP_COLUMN] || s.given->stride > 0 ? "" : "\"stride\" or ");
    compare_starts(c, &s);
    return true;
}

bool load_stored_times(pool *memory, const curve *c, time_list *times, error *e)
{
    stored_curve s;
    if (!read_stored(memory, c, false, &s, e))
        return false;
    const double *const seconds = s.file.column[SECONDS_COLUMN];
    if (!seconds)
        return fail(e, BAD_INPUT,
                    "%s: the x axis is in seconds, and no column is named \"seconds\"",
                    stored_history_file(memory, c->scenario, c->method));
    for (int64_t row = -(s.steps[0] > 0); row < s.file.rows; row++)
        *APPEND(memory, times->seconds, times->count) = row < 0 ? 0 : seconds[row];
    return true;
}
