#include "experiments/model/curve.h"

#include <inttypes.h>
#include <strings.h>

void curve_fail(pool *memory, curve *c, const error *e)
{
    error *const kept = NEW(memory, error, 1);
    *kept = *e;
    c->failure = kept;
    c->outcome.stop = "failed";
}

bool is_selected(const curve *c)
{
    const config *const all = c->scenario->config;
    return filter_admits(&all->only_cases, c->scenario->spec.name) &&
           filter_admits(&all->only_methods, c->method->name);
}

size_t count_selected(const experiment *x)
{
    size_t count = 0;
    for (size_t i = 0; i < x->curve_count; i++)
        count += is_selected(&x->curves[i]);
    return count;
}

bool may_end_early(const curve *c)
{
    return c->limit == LIMIT_BUDGET || c->scenario->spec.settings.tolerance > 0;
}

series main_series(const curve *c)
{
    return series_of(&c->history, c->scenario->spec.metric);
}

bool meets_tolerance(const curve *c, double value)
{
    const case_spec *const spec = &c->scenario->spec;
    return spec->settings.tolerance > 0 &&
           value <= spec->settings.tolerance * history_values(&c->history, spec->metric)[0];
}

const linear_system *system_of(const curve *c)
{
    return c->method->origin == BUILT_IN ? &c->scenario->system : &c->scenario->given;
}

bool has_pictures(const scenario *s)
{
    const generator *const g = s->problem->source->generator;
    return s->system.truth && g && g->is_picture;
}

bool fail_for_quantity(const char *name, const curve *curves, size_t count, error *e)
{
    SCOPED_POOL(memory);
    name_list known = {0};
    for (const curve *c = curves; count > 0 && c < curves + count; c++)
        for (size_t i = 0; i < c->history.width; i++)
            if (!c->history.columns[i].metric->of &&
                history_gives(&c->history, c->history.columns[i].metric) &&
                !is_listed(&known, c->history.columns[i].metric->name))
                *APPEND(&memory, known.names, known.count) = c->history.columns[i].metric->name;
    for (const metric *m = metrics; m->name; m++)
        *APPEND(&memory, known.names, known.count) = m->name;
    error_set(e, BAD_INPUT, "no method gives the quantity \"%s\"", name);
    if (metric_find(name))
        error_append(e, "; docs/quantities.md says which methods have it");
    else
        suggest(e, name, known.names, known.count);
    return false;
}

static bool may_be_given(const metric *m, const curve *curves, size_t count)
{
    for (const curve *c = curves; c < curves + count; c++)
        if (c->failure || c->history.count < 2 || history_gives(&c->history, m))
            return true;
    return m->kind != REPORTED || count == 0;
}

static bool check_claim(const claim *c, const curve *curves, size_t count, error *e)
{
    for (const curve *own = curves; own < curves + count; own++) {
        const metric *const lacking = c->of && !may_be_given(c->of, own, 1)             ? c->of
                                      : c->against && !may_be_given(c->against, own, 1) ? c->against
                                                                                        : NULL;
        if (lacking && strcasecmp(own->method->name, c->method) == 0)
            return fail(e, BAD_INPUT, "%s does not give the quantity \"%s\"", c->method,
                        lacking->name);
    }
    return true;
}

bool check_quantities(const experiment *x, const curve *curves, error *e)
{
    for (const scenario *s = x->scenarios; s < x->scenarios + x->config->case_count; s++) {
        const metric_list *const named = &s->spec.columns;
        for (size_t i = 0; i < named->count; i++)
            if (!may_be_given(named->all[i], curves + s->first_curve, s->curve_count))
                return fail_for_quantity(named->all[i]->name, curves + s->first_curve,
                                         s->curve_count, e) ||
                       fail_at(e, "cases[%d]", s->spec.number);
        for (size_t i = 0; i < s->spec.claim_count; i++)
            if (!check_claim(&s->spec.claims[i], curves + s->first_curve, s->curve_count, e))
                return fail_at(e, "cases[%d]: claims[%zu]", s->spec.number, i);
    }
    return true;
}

/* Baselines hold this hash, so its text may grow only for settings that are new. An outside
 * method's code and options are not in it: a check is there to catch a change in them. */
static const char *key_with_limit(pool *memory, const curve *c, int64_t limit)
{
    SCOPED_POOL(scratch);
    const method_settings *const m = &c->method->settings;
    const case_spec *const spec = &c->scenario->spec;
    const bool is_built_in = c->method->origin == BUILT_IN;
    text words = {&scratch};
    text_printf(&words, "%s %s %" PRId64 " %d %d %d %" PRId64 " %.17g %s", c->scenario->identity,
                is_built_in ? c->method->info->name : "outside", m->restart, m->index,
                m->reorthogonalizes, m->is_low_sync, limit, spec->settings.tolerance,
                spec->metric->name);
    if (is_preconditioned(c->method))
        text_printf(&words, " %s %d", m->preconditioner, m->is_on_the_right);
    if (spec->settings.summation == RSMAR_SUM_SEQUENTIAL)
        text_add(&words, " sequential");
    if (!is_built_in)
        text_printf(&words, " %s", c->method->name);
    return short_hash(memory, digest_of(words.data, words.length));
}

const char *baseline_key(pool *memory, const curve *c)
{
    return key_with_limit(memory, c, c->limit == LIMIT_BUDGET ? -1 : c->max_iterations);
}

const char *limit_key(pool *memory, const curve *c)
{
    return key_with_limit(memory, c, -1);
}
