#include "experiments/model/baseline.h"

#include "support/files.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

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

size_t count_ranges(const baseline *b)
{
    size_t count = 0;
    for (size_t i = 0; i < b->curve_count; i++)
        count += b->curves[i].band.has_range;
    return count;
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

/* A wide band has fewer digits, which keeps diffs quiet. */
static int digits_for(interval limits)
{
    return rounded_up(limits.high, 3) + rounded_up(-limits.low, 3) < 0.4995 ? 3 : 1;
}

interval rounded_outward(interval limits)
{
    const int digits = digits_for(limits);
    return (interval){0 - rounded_up(-limits.low, digits), rounded_up(limits.high, digits)};
}

static const char *limits_in_words(pool *memory, interval limits)
{
    const int digits = digits_for(limits);
    const interval kept = rounded_outward(limits);
    return format(memory, " %.*f %.*f", digits, kept.low, digits, kept.high);
}

static void add_range(text *t, interval seen)
{
    text_printf(t, " | %.2f %.2f", round(100 * seen.low) / 100 + 0.0,
                round(100 * seen.high) / 100 + 0.0);
}

static void add_stretch(text *t, const stretch *s)
{
    text_printf(t, "mean %" PRId64 " %" PRId64 " %s %.2f", s->first, s->last,
                isinf(s->allowed.low) ? "-" : format(t->memory, "%.2f", s->allowed.low),
                s->allowed.high);
    add_range(t, s->seen);
    text_add(t, "\n");
}

static void add_row(text *t, const band_row *row, bool has_range)
{
    const char *const at = limits_in_words(t->memory, row->allowed);
    const char *const before = limits_in_words(t->memory, row->between);
    text_printf(t, "%" PRId64 " %s%s%s", row->step,
                row->products < 0 ? "-" : format(t->memory, "%" PRId64, row->products), at,
                same(at, before) ? "" : before);
    if (has_range)
        add_range(t, row->seen);
    text_add(t, "\n");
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
    for (size_t i = 0; i < c->versions.count; i++)
        text_printf(t, "uses %s %s\n", c->versions.all[i].key, c->versions.all[i].value);
    if (c->band.exhausted > 0)
        text_printf(t, "exhausted %" PRId64 "\n", c->band.exhausted);
    add_milestones(t, &c->milestones);
    for (size_t i = 0; i < c->band.stretch_count; i++)
        add_stretch(t, &c->band.stretches[i]);
    for (size_t i = 0; i < c->band.count; i++)
        add_row(t, &c->band.rows[i], c->band.has_range);
}

bool baseline_write(const char *path, const baseline *b, error *e)
{
    SCOPED_POOL(memory);
    text t = {&memory};
    text_printf(&t,
                "rsmar-baseline %d\n"
                "# Levels are log10 of the metric. After a | stands the range of the copies.\n"
                "# chose WHAT VALUE KEY NAME\n"
                "# claim COPIES-IN-WHICH-IT-HELD STATEMENT\n"
                "# curve SETTINGS FEWEST-STEPS MOST-STEPS METRIC NAME\n"
                "# uses PACKAGE VERSION\n"
                "# exhausted STEP\n"
                "# best TYPICAL-LEVEL HIGHEST-LEVEL\n"
                "# reach LEVEL TYPICAL-PRODUCTS MOST-PRODUCTS\n"
                "# mean FIRST-STEP LAST-STEP LOW HIGH | LOW HIGH\n"
                "# STEP PRODUCTS LOW HIGH [LOW HIGH since the row before] | LOW HIGH\n"
                "config-version %" PRId64 "\ncopies %" PRId64 "\n",
                NEWEST_BASELINE_VERSION, b->config_version, b->copies);
    for (const choice *c = b->choices.all; c < b->choices.all + b->choices.count; c++)
        text_printf(&t, "chose %s %s %s %s\n", c->what, c->value, c->key, c->name);
    for (size_t i = 0; i < b->claim_count; i++)
        text_printf(&t, "claim %" PRId64 " %s\n", b->claims[i].held, b->claims[i].identity);
    for (size_t i = 0; i < b->curve_count; i++)
        add_curve(&t, &b->curves[i]);
    text_add(&t, "\nend\n");
    return write_file(path, &t, e);
}

static bool parse_interval(char **words, interval *i)
{
    return parse_real(next_word(words), &i->low) && parse_real(next_word(words), &i->high);
}

static bool parse_row(pool *memory, const char *step, char *line, band *b)
{
    band_row row = {.products = -1};
    char *limits = strsep(&line, "|");
    const char *const products = next_word(&limits);
    if (!parse_count(step, &row.step) ||
        (!same(products, "-") && !parse_count(products, &row.products)) ||
        !parse_interval(&limits, &row.allowed))
        return false;
    row.between = row.allowed;
    if (limits[strspn(limits, " \t")] && !parse_interval(&limits, &row.between))
        return false;
    if (b->count == 0)
        b->has_range = line;
    if (b->has_range && !(line && parse_interval(&line, &row.seen)))
        return false;
    const bool in_order = b->count == 0 ? row.step == 0 : row.step > b->rows[b->count - 1].step;
    *APPEND(memory, b->rows, b->count) = row;
    return in_order;
}

static bool parse_stretch(char *line, const band *b, stretch *s)
{
    if (!parse_count(next_word(&line), &s->first) || !parse_count(next_word(&line), &s->last) ||
        s->last < s->first || s->last > b->most_steps)
        return false;
    const char *const low = next_word(&line);
    s->allowed.low = -INFINITY;
    return (same(low, "-") || parse_real(low, &s->allowed.low)) &&
           parse_real(next_word(&line), &s->allowed.high) && same(next_word(&line), "|") &&
           parse_interval(&line, &s->seen);
}

static bool parse_allowance(char *line, allowance *a)
{
    return parse_real(next_word(&line), &a->typical) && parse_real(next_word(&line), &a->most);
}

static bool parse_curve_line(pool *memory, const char *word, char *line, baseline_curve *c)
{
    milestones *const m = &c->milestones;
    band *const b = &c->band;
    if (same(word, "uses"))
        return versions_add(memory, &c->versions, line);
    if (same(word, "exhausted"))
        return parse_count(next_word(&line), &b->exhausted);
    if (same(word, "mean"))
        return parse_stretch(line, b, APPEND(memory, b->stretches, b->stretch_count));
    if (same(word, "best"))
        return m->has_best = parse_allowance(line, &m->best);
    if (!same(word, "reach"))
        return parse_row(memory, word, line, b);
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
    if (!line || !same(next_word(&line), "rsmar-baseline") ||
        !parse_count(next_word(&line), &b->version))
        return fail(e, BAD_INPUT, "line 1: not a baseline");
    if (b->version > NEWEST_BASELINE_VERSION)
        return fail(e, BAD_INPUT, "written by a later rsmar; please upgrade");
    if (b->version == 1)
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
