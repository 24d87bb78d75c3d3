/* A curve that other code computed. Its file's numbers become a history once it is known which step
 * each row is, and whether its norms are relative. Both are found by comparing with the system. */
#include "experiments/outside/curve_file.h"
#include "experiments/outside/outside.h"
#include "experiments/run/measure.h"
#include "problems/formats/formats.h"
#include "support/files.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const curve *curve;
    const cJSON *keys;
    curve_request asked;
    curve_file file;
    measurement start; /* of the system */
    double b_norm;
    bool guesses; /* before version 3, a doubt is only told */
    int64_t *steps;
} stored_curve;

static bool read_request(const curve *c, const char *told_as, curve_request *asked, error *e)
{
    const cJSON *const keys = c->method->json, *item = NULL;
    *asked = (curve_request){c->scenario->spec.metric, .solve = json_count(keys, "solve", 0)};
    if (!parse_layout(json_string(keys, "layout", NULL), NULL, &asked->layout, e))
        return false;
    asked->layout.file = told_as;
    const char *known[ROLES];
    for (int role = 0; role < ROLES; role++)
        known[role] = role_name(role);
    cJSON_ArrayForEach (item, json_get(keys, "columns")) {
        int role = 0;
        while (role < ROLES && !same(item->string, known[role]))
            role++;
        if (role == ROLES) {
            error_set(e, BAD_INPUT, "%s.columns: unknown key \"%s\"", c->method->place,
                      item->string);
            suggest(e, item->string, known, ROLES);
            return false;
        }
        asked->names[role] = item->valuestring;
        asked->numbers[role] = item->valuestring ? 0 : item->valueint > 0 ? item->valueint : -1;
    }
    return true;
}

static bool check_row(const curve_file *f, int64_t row, error *e)
{
    for (int role = STEP_COLUMN; role <= PRODUCTS_COLUMN; role++) {
        const double *const counts = f->column[role];
        if (counts && (counts[row] < 0 || counts[row] > 1e15 || counts[row] != floor(counts[row])))
            return fail(e, BAD_INPUT, "%s is %g, which is not a count", role_name(role),
                        counts[row]);
        if (counts && row > 0 && counts[row] < counts[row - 1] + (role == STEP_COLUMN))
            return fail(e, BAD_INPUT, "%s is %g after %g; it must count up from the start",
                        role_name(role), counts[row], counts[row - 1]);
    }
    for (metric m = 0; m < METRICS; m++)
        if (f->column[m] && f->column[m][row] < 0)
            return fail(e, BAD_INPUT, "%s is negative; a history holds norms, not their logarithms",
                        metric_names[m]);
    return true;
}

static bool is_near(double theirs, double ours)
{
    return fabs(theirs - ours) <= 0.01 * ours;
}

/* What a relative residual is usually divided by. */
static double usual_divisor(const stored_curve *s, metric m)
{
    return m == RESIDUAL ? s->b_norm : s->start.value[m];
}

/* Whether the first row can be that of x0, as it stands or as a relative value. */
static bool looks_like_start(const stored_curve *s)
{
    const metric m = s->asked.metric;
    const double first = s->file.column[m][0], ours = s->start.value[m];
    return is_near(first, ours) || is_near(first * usual_divisor(s, m), ours) || first == 1;
}

static void number_steps(pool *memory, stored_curve *s)
{
    const curve_file *const f = &s->file;
    const double *const given = f->column[STEP_COLUMN], *const products =
                                                            f->column[PRODUCTS_COLUMN];
    const int64_t stride = json_count(s->keys, "stride", 1);
    const bool lacks_start = !looks_like_start(s) && !(products && products[0] == 0);
    int64_t first = given ? (int64_t)given[0] : lacks_start && s->guesses ? stride : 0;
    if (json_get(s->keys, "first_step"))
        first = json_count(s->keys, "first_step", 0);
    else if (!given && first > 0)
        tell(&s->asked.layout, NULL,
             "its first value is not that of x0, and was taken as step %" PRId64
             "; if not, give \"first_step\". A preconditioned or a squared norm cannot be compared",
             first);
    else if (given && first == 1 &&
             fabs(f->column[s->asked.metric][0] / s->start.value[s->asked.metric] - 1) < 1e-6)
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
static bool seems_relative(const stored_curve *s, metric m, bool *is_sure)
{
    const double first = s->file.column[m][0], divisor = usual_divisor(s, m);
    if (s->steps[0] == 0) {
        const double ours = s->start.value[m];
        *is_sure = is_near(first, ours);
        return !*is_sure && (is_near(first * divisor, ours) || first == 1);
    }
    const double likely =
        m == RESIDUAL ? best_first_residual(system_of(s->curve)) : s->start.value[m];
    *is_sure = is_near(divisor, 1) || (m == RESIDUAL && is_near(first, likely));
    return !*is_sure && fabs(log(first * divisor / likely)) < fabs(log(first / likely));
}

/* The factor that makes a column absolute. An error is relative already. */
static double factor_for(const stored_curve *s, metric m)
{
    const bool is_stated = json_get(s->keys, "relative");
    bool is_sure = false;
    if (m >= ERROR || s->file.may_be_preconditioned)
        return 1;
    const bool seems = seems_relative(s, m, &is_sure);
    const bool is_relative = is_stated ? json_flag(s->keys, "relative")
                                       : s->file.is_named_relative[m] || (seems && s->guesses);
    if (!is_stated && (is_relative || seems || (!is_sure && s->steps[0] > 0)))
        tell(&s->asked.layout, NULL, "its %s %s taken as %s; if not, give \"relative\": %s",
             metric_names[m], seems && !is_relative ? "seems relative, but was" : "was",
             is_relative ? "relative" : "absolute", is_relative ? "false" : "true");
    if (!is_relative)
        return 1;
    return s->steps[0] == 0 && s->file.column[m][0] == 1 ? s->start.value[m] : usual_divisor(s, m);
}

/* Room for all steps may have been set aside before the run. */
static void drop_padding(stored_curve *s)
{
    const double *const values = s->file.column[s->asked.metric];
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
    *s = (stored_curve){.curve = c,
                        .keys = c->method->json,
                        .start = measure_start(system, c->scenario->spec.wants),
                        .b_norm = vector_length(system->b, system->a.csr.rows),
                        .guesses = c->scenario->config->version > 2};
    if (!read_request(c, tells ? path : NULL, &s->asked, e) ||
        !read_as_text(memory, path, &contents, e))
        return false;
    if (!parse_curve_file(memory, &contents, &s->asked, &s->file, e))
        return fail_at(e, "%s", path);
    drop_padding(s);
    for (int64_t row = 0; row < s->file.rows; row++)
        if (!check_row(&s->file, row, e))
            return fail_at(e, "%s: line %" PRId64, path, s->file.line[row]);
    number_steps(memory, s);
    return true;
}

/* A curve of another system would be compared with the others unfairly. */
static void compare_starts(curve *c, const stored_curve *s)
{
    const metric m = s->asked.metric;
    const double theirs = c->history.at[0].value[m], ours = s->start.value[m];
    c->is_preconditioned_norm = s->file.may_be_preconditioned && !is_near(theirs, ours);
    if (c->is_preconditioned_norm)
        tell(&s->asked.layout, NULL,
             "warning: it starts at %.4g, and the residual at %.4g, so it seems to be a "
             "preconditioned norm; -ksp_monitor_true_residual prints the true one",
             theirs, ours);
    else if (!is_near(theirs, ours))
        tell(&s->asked.layout, NULL,
             "warning: %s starts at %.4g, and on this system at %.4g; is the curve of another "
             "system? If it is relative or lacks step 0, give \"relative\" or \"first_step\"",
             metric_names[m], theirs, ours);
}

static int64_t products_at(const stored_curve *s, int64_t row)
{
    const double *const given = s->file.column[PRODUCTS_COLUMN];
    const double per_step = json_number(s->keys, "products_per_step", 1);
    return (int64_t)(given ? given[row] : fmin(round(per_step * (double)s->steps[row]), 1e18));
}

/* Returns why the curve ends. It has the same limit and the same tolerance as the others. */
static const char *add_rows(pool *memory, curve *c, const stored_curve *s)
{
    history *const h = &c->history;
    double factor[METRICS];
    for (metric m = 0; m < METRICS; m++)
        factor[m] = (h->has[m] = h->has[m] && s->file.column[m]) ? factor_for(s, m) : 0;
    if (s->steps[0] > 0)
        *APPEND(memory, h->at, h->count) = s->start;
    for (int64_t row = 0; row < s->file.rows; row++) {
        if (s->guesses && c->limit == LIMIT_STATED && s->steps[row] > c->max_iterations &&
            h->count > 0)
            return rsmar_stop_name(RSMAR_STOP_ITERATION_LIMIT);
        measurement *const now = APPEND(memory, h->at, h->count);
        now->step = s->steps[row];
        now->products = products_at(s, row);
        for (metric m = 0; m < METRICS; m++)
            now->value[m] = h->has[m] ? factor[m] * s->file.column[m][row] : 0;
        if (meets_tolerance(c, now))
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
    c->stop = add_rows(memory, c, &s);
    c->spacing = last_row(&c->history)->step >= c->history.count ? SAMPLED : EVERY_STEP;
    c->is_uncounted =
        s.file.column[PRODUCTS_COLUMN] && lacks_products(&c->history, s.asked.metric, false);
    if (!s.file.column[PRODUCTS_COLUMN] && !json_get(s.keys, "products_per_step"))
        tell(&s.asked.layout, NULL,
             "it has no column of products, so each %s was taken as one; if not, give "
             "%s\"products_per_step\"",
             s.file.column[STEP_COLUMN] || json_get(s.keys, "stride") ? "step" : "row",
             s.file.column[STEP_COLUMN] || json_get(s.keys, "stride") ? "" : "\"stride\" or ");
    compare_starts(c, &s);
    return true;
}

bool load_stored_times(const curve *c, cJSON *seconds, error *e)
{
    SCOPED_POOL(memory);
    stored_curve s;
    if (!read_stored(&memory, c, false, &s, e))
        return false;
    const double *const times = s.file.column[SECONDS_COLUMN];
    if (!times)
        return fail(e, BAD_INPUT,
                    "%s: the x axis is in seconds, and no column is named \"seconds\"",
                    stored_history_file(&memory, c->scenario, c->method));
    for (int64_t row = -(s.steps[0] > 0); row < s.file.rows; row++)
        cJSON_AddItemToArray(seconds, cJSON_CreateNumber(row < 0 ? 0 : times[row]));
    return true;
}
