#include "experiments/model/baseline.h"

#include "support/files.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { VERSION = 2 };

const baseline_curve *baseline_curve_of(const baseline *b, const char *id)
{
    for (size_t i = 0; i < b->curve_count; i++)
        if (same(b->curves[i].id, id))
            return &b->curves[i];
    return NULL;
}

const baseline_claim *baseline_claim_of(const baseline *b, const char *identity)
{
    for (size_t i = 0; i < b->claim_count; i++)
        if (same(b->claims[i].identity, identity))
            return &b->claims[i];
    return NULL;
}

static const char *key_of_case(pool *memory, const char *case_id)
{
    return short_hash(memory, digest_of(case_id, strlen(case_id)));
}

bool has_verified_reference(const baseline *b, const char *case_id)
{
    SCOPED_POOL(memory);
    return choice_find(&b->choices, "reference", key_of_case(&memory, case_id));
}

void note_verified_reference(pool *memory, baseline *b, const char *case_id)
{
    choice_set(memory, &b->choices,
               (choice){"reference", "verified", key_of_case(memory, case_id), case_id});
}

/* A number that was read from a baseline is written as it was. */
static double rounded_up(double value, int digits)
{
    return ceil(value * pow(10, digits) - 1e-6) / pow(10, digits) + 0.0;
}

/* Rounded outward, and to fewer digits where the band is wide, which keeps diffs quiet. */
static const char *interval_in_words(pool *memory, double low, double high)
{
    const int digits = rounded_up(high, 3) + rounded_up(-low, 3) < 0.4995 ? 3 : 1;
    return format(memory, " %.*f %.*f", digits, 0 - rounded_up(-low, digits), digits,
                  rounded_up(high, digits));
}

static void add_milestones(text *t, const milestones *m)
{
    if (m->has_best)
        text_printf(t, "best %.2f %.2f\n", m->best.typical, rounded_up(m->best.most, 2));
    for (const decade *d = m->decades; d < m->decades + m->decade_count; d++)
        text_printf(t, "reach %.0f %.0f %.0f\n", d->level, d->products.typical, d->products.most);
}

static void add_curve(text *t, const baseline_curve *c)
{
    text_printf(t, "\ncurve %s %" PRId64 " %" PRId64 " %s %s\n", c->settings, c->band.fewest_steps,
                c->band.most_steps, c->band.metric->name, c->id);
    add_milestones(t, &c->milestones);
    for (const band_row *row = c->band.rows; row < c->band.rows + c->band.count; row++) {
        text_printf(t, "%" PRId64, row->step);
        if (row->products < 0)
            text_add(t, " -");
        else
            text_printf(t, " %" PRId64, row->products);
        const char *const at = interval_in_words(t->memory, row->low, row->high);
        const char *const before = interval_in_words(t->memory, row->floor, row->ceiling);
        text_printf(t, "%s%s", at, same(at, before) ? "" : before);
        text_add(t, "\n");
    }
}

bool baseline_write(const char *path, const baseline *b, error *e)
{
    SCOPED_POOL(memory);
    text t = {&memory};
    text_printf(&t,
                "rsmar-baseline %d\n"
                "# Levels are log10 of the metric.\n"
                "# chose WHAT VALUE KEY NAME\n"
                "# claim COPIES-IN-WHICH-IT-HELD STATEMENT\n"
                "# curve SETTINGS FEWEST-STEPS MOST-STEPS METRIC NAME\n"
                "# best TYPICAL-LEVEL HIGHEST-LEVEL\n"
                "# reach LEVEL TYPICAL-PRODUCTS MOST-PRODUCTS\n"
                "# STEP PRODUCTS LOW HIGH [LOW HIGH since the row before]\n"
                "config-version %" PRId64 "\ncopies %" PRId64 "\n",
                VERSION, b->config_version, b->copies);
    for (const choice *c = b->choices.all; c < b->choices.all + b->choices.count; c++)
        text_printf(&t, "chose %s %s %s %s\n", c->what, c->value, c->key, c->name);
    for (size_t i = 0; i < b->claim_count; i++)
        text_printf(&t, "claim %" PRId64 " %s\n", b->claims[i].held, b->claims[i].identity);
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

static bool parse_allowance(char *line, allowance *a)
{
    return parse_real(next_word(&line), &a->typical) && parse_real(next_word(&line), &a->most);
}

static bool parse_curve_line(pool *memory, const char *word, char *line, baseline_curve *c)
{
    milestones *const m = &c->milestones;
    if (same(word, "best"))
        return m->has_best = parse_allowance(line, &m->best);
    if (!same(word, "reach"))
        return parse_row(memory, word, line, &c->band);
    decade *const d = APPEND(memory, m->decades, m->decade_count);
    return parse_real(next_word(&line), &d->level) && parse_allowance(line, &d->products);
}

static bool parse_choice(char *line, choice *c)
{
    c->what = next_word(&line);
    c->value = next_word(&line);
    c->key = next_word(&line);
    c->name = line;
    return c->key;
}

static bool parse_line(pool *memory, const char *word, char *line, baseline *b)
{
    if (same(word, "copies"))
        return parse_count(next_word(&line), &b->copies);
    if (same(word, "config-version"))
        return parse_count(next_word(&line), &b->config_version) && b->config_version >= 1 &&
               b->config_version <= NEWEST_CONFIG_VERSION;
    if (same(word, "chose"))
        return parse_choice(line, APPEND(memory, b->choices.all, b->choices.count));
    if (same(word, "claim")) {
        baseline_claim *const kept = APPEND(memory, b->claims, b->claim_count);
        const bool counted = parse_count(next_word(&line), &kept->held);
        kept->identity = line;
        return counted;
    }
    if (same(word, "curve")) {
        baseline_curve *const c = APPEND(memory, b->curves, b->curve_count);
        c->settings = next_word(&line);
        const bool counted = parse_count(next_word(&line), &c->band.fewest_steps) &&
                             parse_count(next_word(&line), &c->band.most_steps);
        c->band.metric = metric_named(memory, next_word(&line));
        c->id = line;
        return counted && c->band.metric;
    }
    return b->curve_count > 0 &&
           parse_curve_line(memory, word, line, &b->curves[b->curve_count - 1]);
}

bool baseline_parse(pool *memory, text *contents, baseline *b, error *e)
{
    *b = (baseline){.config_version = NEWEST_CONFIG_VERSION};
    char *rest = contents->data;
    char *line = next_line(&rest);
    int64_t version = 0;
    if (!line || !same(next_word(&line), "rsmar-baseline") ||
        !parse_count(next_word(&line), &version))
        return fail(e, BAD_INPUT, "line 1: not a baseline");
    if (version > VERSION)
        return fail(e, BAD_INPUT, "written by a later rsmar; please upgrade");
    if (version == 1)
        b->config_version = 1;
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

void study_add_baseline(pool *memory, const char *folder, study *s)
{
    config *const c = &s->config;
    text contents = {memory};
    error e;
    s->baseline_path = format(memory, "%s/%s.txt",
                              folder ? folder : path_beside(memory, c->path, "baselines"), c->name);
    s->has_baseline_file = file_exists(s->baseline_path);
    if (!s->has_baseline_file)
        s->baseline_fault = format(
            memory, "there is no baseline %s; record it with `rsmar baseline`", s->baseline_path);
    else if (!read_text_file(s->baseline_path, SIZE_MAX, &contents, &e))
        s->baseline_fault = format(memory, "%s", e.message);
    else if (!baseline_parse(memory, &contents, &s->baseline, &e))
        s->baseline_fault = format(memory, "%s: %s", s->baseline_path, e.message);
    if (s->baseline.config_version > 0 && !c->states_version)
        c->version = (int)s->baseline.config_version;
    if (s->baseline_fault)
        s->baseline = (baseline){0};
}
