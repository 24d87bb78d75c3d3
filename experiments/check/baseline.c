#include "experiments/check/baseline.h"

#include "experiments/check/claims.h"
#include "experiments/run/schedule.h"
#include "support/files.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <math.h>

enum { VERSION = 1 };

const char *baseline_path(pool *memory, const char *folder, const config *c)
{
    return format(memory, "%s/%s.txt", folder ? folder : path_beside(memory, c->path, "baselines"),
                  c->name);
}

static void count_claims(pool *memory, baseline *b, const experiment *x, size_t first)
{
    size_t next = first;
    for (size_t i = 0; i < x->config->case_count; i++) {
        const cJSON *claim = NULL;
        cJSON_ArrayForEach (claim, json_get(x->scenarios[i].spec.json, "claims")) {
            if (next == b->claim_count)
                APPEND(memory, b->claims, b->claim_count)->statement =
                    claim_statement(memory, &x->scenarios[i], claim);
            b->claims[next++].held += claim_holds(claim, x->curves + x->scenarios[i].first_curve,
                                                  x->scenarios[i].curve_count);
        }
    }
}

static bool is_sound(const curve *c, error *e)
{
    if (c->failure)
        *e = *c->failure;
    for (int64_t k = 0; !c->failure && k < c->history.count; k++)
        if (!isfinite(c->history.at[k].value[RESIDUAL] + c->history.at[k].value[A_RESIDUAL]))
            return fail(e, NOT_MET,
                        "%s: step %" PRId64
                        " is not finite, which a check never passes; lower its iterations",
                        c->id, k);
    return !c->failure || fail_at(e, "%s", c->id);
}

/* The case's metric comes first, and then the history's other columns. */
static void add_bands(pool *memory, baseline *b, const curve *c, const history *copies)
{
    for (metric i = 0; i < METRICS; i++) {
        const metric m = (c->scenario->spec.metric + i) % METRICS;
        if (!copies->has[m])
            continue;
        const band measured = band_measure(memory, copies, (size_t)b->copies, m, i > 0);
        /* Rounding decides where the library's preconditioned cycles end, and so its counts. */
        for (size_t k = 0; is_preconditioned_by_library(c->method) && k < measured.count; k++)
            measured.rows[k].products = -1;
        *APPEND(memory, b->curves, b->curve_count) = (baseline_curve){
            format(memory, "%s", c->id), format(memory, "%.16s", curve_settings(c).hex), measured};
    }
}

bool baseline_record(pool *memory, baseline *b, experiment *x, error *e)
{
    SCOPED_POOL(scratch);
    const size_t copies = (size_t)b->copies;
    const size_t first_claim = b->claim_count;
    history *const histories = NEW(&scratch, history, x->curve_count * copies);
    curve *const all = NEW(&scratch, curve, x->curve_count * copies);
    for (size_t k = 0; k < x->curve_count * copies; k++) {
        all[k] = x->curves[k % x->curve_count];
        all[k].copy = (uint32_t)(k / x->curve_count);
    }
    curves_trace(&scratch, all, x->curve_count * copies, &(schedule){0});
    for (size_t copy = 0; copy < copies; copy++) {
        for (size_t i = 0; i < x->curve_count; i++) {
            if (!x->curves[i].failure && !is_sound(&all[copy * x->curve_count + i], e))
                return false;
            x->curves[i] = all[copy * x->curve_count + i];
            histories[i * copies + copy] = x->curves[i].history;
        }
        count_claims(memory, b, x, first_claim);
    }
    for (size_t i = 0; i < x->curve_count; i++)
        if (!x->curves[i].failure)
            add_bands(memory, b, &x->curves[i], histories + i * copies);
    return true;
}

/* Rounded outward, and to fewer digits where the band is wide, which keeps diffs quiet. */
static void add_interval(text *t, double low, double high)
{
    const int digits = high - low < 0.5 ? 3 : 1;
    const double unit = pow(10, digits);
    text_printf(t, " %.*f %.*f", digits, floor(low * unit) / unit, digits,
                ceil(high * unit) / unit);
}

static void add_curve(text *t, const baseline_curve *c)
{
    text_printf(t, "\ncurve %s %" PRId64 " %" PRId64 " %s %s\n", c->settings, c->band.fewest_steps,
                c->band.most_steps, metric_names[c->band.metric], c->id);
    for (const band_row *row = c->band.rows; row < c->band.rows + c->band.count; row++) {
        text_printf(t, "%" PRId64, row->step);
        if (row->products < 0)
            text_add(t, " -");
        else
            text_printf(t, " %" PRId64, row->products);
        add_interval(t, row->low, row->high);
        if (row->floor < row->low || row->ceiling > row->high)
            add_interval(t, row->floor, row->ceiling);
        text_add(t, "\n");
    }
}

bool baseline_write(const char *path, const baseline *b, error *e)
{
    SCOPED_POOL(memory);
    text t = {&memory};
    text_printf(&t,
                "rsmar-baseline %d\n"
                "# claim COPIES-IN-WHICH-IT-HELD STATEMENT\n"
                "# curve SETTINGS FEWEST-STEPS MOST-STEPS METRIC NAME\n"
                "# STEP PRODUCTS LOW HIGH [LOW HIGH since the row before], as log10 of the metric\n"
                "copies %" PRId64 "\n",
                VERSION, b->copies);
    for (size_t i = 0; i < b->claim_count; i++)
        text_printf(&t, "claim %" PRId64 " %s\n", b->claims[i].held, b->claims[i].statement);
    for (size_t i = 0; i < b->curve_count; i++)
        add_curve(&t, &b->curves[i]);
    text_add(&t, "\nend\n");
    return write_file(path, &t, e);
}

static bool parse_row(pool *memory, const char *step, char *line, band *b)
{
    band_row row = {.products = -1};
    const char *const products = next_word(&line);
    if (!parse_count(step, &row.step) ||
        (!same(products, "-") && !parse_count(products, &row.products)) ||
        !parse_real(next_word(&line), &row.low) || !parse_real(next_word(&line), &row.high))
        return false;
    row.floor = row.low;
    row.ceiling = row.high;
    const char *const more = next_word(&line);
    if (more && (!parse_real(more, &row.floor) || !parse_real(next_word(&line), &row.ceiling)))
        return false;
    const bool in_order = b->count == 0 ? row.step == 0 : row.step > b->rows[b->count - 1].step;
    *APPEND(memory, b->rows, b->count) = row;
    return in_order;
}

static bool parse_line(pool *memory, const char *word, char *line, baseline *b)
{
    if (same(word, "copies"))
        return parse_count(next_word(&line), &b->copies);
    if (same(word, "claim")) {
        baseline_claim *const claim = APPEND(memory, b->claims, b->claim_count);
        const bool counted = parse_count(next_word(&line), &claim->held);
        claim->statement = line;
        return counted;
    }
    if (same(word, "curve")) {
        baseline_curve *const c = APPEND(memory, b->curves, b->curve_count);
        c->settings = next_word(&line);
        const bool counted = parse_count(next_word(&line), &c->band.fewest_steps) &&
                             parse_count(next_word(&line), &c->band.most_steps);
        c->band.metric = metric_find(next_word(&line));
        c->id = line;
        return counted && c->band.metric < METRICS;
    }
    return b->curve_count > 0 && parse_row(memory, word, line, &b->curves[b->curve_count - 1].band);
}

bool baseline_parse(pool *memory, text *contents, baseline *b, error *e)
{
    *b = (baseline){0};
    char *rest = contents->data;
    char *line = next_line(&rest);
    int64_t version = 0;
    if (!line || !same(next_word(&line), "rsmar-baseline") ||
        !parse_count(next_word(&line), &version))
        return fail(e, BAD_INPUT, "line 1: not a baseline");
    if (version > VERSION)
        return fail(e, BAD_INPUT, "written by a later rsmar; please upgrade");
    for (size_t number = 2; (line = next_line(&rest)); number++) {
        const char *const word = next_word(&line);
        const bool lacks_rows = b->curve_count > 0 && b->curves[b->curve_count - 1].band.count == 0;
        if (lacks_rows && (same(word, "curve") || same(word, "end")))
            return fail(e, BAD_INPUT, "line %zu: the curve before this line has no band", number);
        if (same(word, "end"))
            return true;
        if (word && *word != '#' && !parse_line(memory, word, line, b))
            return fail(e, BAD_INPUT, "line %zu: not a line of a baseline", number);
    }
    return fail(e, BAD_INPUT, "the baseline is cut off");
}

bool baseline_read(pool *memory, const char *path, baseline *b, error *e)
{
    text contents = {memory};
    return read_text_file(path, SIZE_MAX, &contents, e) &&
           (baseline_parse(memory, &contents, b, e) || fail_at(e, "%s", path));
}
