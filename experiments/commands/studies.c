#include "experiments/commands/studies.h"

#include "experiments/run/outside/code.h"

#include <strings.h>

static void reject(pool *memory, study_list *list, const error *e)
{
    list->status = worse(list->status, error_print(e));
    list->fault = list->fault ? list->fault : format(memory, "%s", e->message);
}

static name_list read_filter(const invocation *call, const char *flag_name)
{
    name_list filter = {0};
    for (size_t i = 0; i < call->flag_count; i++)
        if (same(call->flags[i].name, flag_name))
            *APPEND(call->memory, filter.names, filter.count) = call->flags[i].value;
    return filter;
}

static void add_cases(pool *memory, const config *c, name_list *known)
{
    for (size_t i = 0; i < c->case_count; i++)
        if (!is_listed(known, c->cases[i].name))
            *APPEND(memory, known->names, known->count) = c->cases[i].name;
}

/* Which methods a config leaves to its matrix is not known yet, so any built-in one may be meant.
 */
static void add_methods(pool *memory, const config *c, name_list *known)
{
    for (size_t i = 0; i < c->method_count; i++)
        if (!is_listed(known, c->methods[i].name))
            *APPEND(memory, known->names, known->count) = c->methods[i].name;
    for (rsmar_method m = RSMAR_GMRES; !c->methods && rsmar_method_describe(m); m++)
        if (!is_listed(known, rsmar_method_describe(m)->name))
            *APPEND(memory, known->names, known->count) = rsmar_method_describe(m)->name;
}

typedef void (*name_lister)(pool *memory, const config *c, name_list *known);

static bool check_filter(const study_list *list, const name_list *filter, const char *what,
                         name_lister add_names, error *e)
{
    SCOPED_POOL(memory);
    name_list known = {0};
    for (size_t i = 0; i < list->count; i++)
        add_names(&memory, &list->all[i].config, &known);
    for (size_t i = 0; i < filter->count; i++) {
        if (filter_admits(&known, filter->names[i]))
            continue;
        error_set(e, BAD_INPUT, "--%s: no config has a %s \"%s\"", what, what, filter->names[i]);
        suggest(e, filter->names[i], known.names, known.count);
        return false;
    }
    return true;
}

static bool selects_any(const config *c, const name_list *filter, name_lister add_names)
{
    SCOPED_POOL(memory);
    name_list known = {0};
    add_names(&memory, c, &known);
    for (size_t i = 0; i < known.count; i++)
        if (filter_admits(filter, known.names[i]))
            return true;
    return false;
}

static bool apply_selection(const invocation *call, study_list *list, error *e)
{
    const name_list cases = read_filter(call, "--case"), methods = read_filter(call, "--method");
    if (!check_filter(list, &cases, "case", add_cases, e) ||
        !check_filter(list, &methods, "method", add_methods, e))
        return false;
    size_t kept = 0;
    for (study *s = list->all; s < list->all + list->count; s++) {
        s->config.only_cases = cases;
        s->config.only_methods = methods;
        if (selects_any(&s->config, &cases, add_cases) &&
            selects_any(&s->config, &methods, add_methods))
            list->all[kept++] = *s;
    }
    list->count = kept;
    return kept > 0 || fail(e, BAD_INPUT, "no config has both that case and that method");
}

static const method_spec **code_to_run(pool *memory, const config *c, unsigned actions,
                                       size_t *count)
{
    const method_spec **all = NULL;
    *count = 0;
    if (actions & (RUNS_METHODS | MAKES_PROBLEMS))
        all = problem_functions(memory, c, count);
    for (const method_spec *m = c->methods; m < c->methods + c->method_count; m++)
        if ((actions & RUNS_METHODS) && filter_admits(&c->only_methods, m->name))
            *APPEND(memory, all, *count) = m;
    return all;
}

/* A config is data, which people download. */
static bool check_no_code(const config *c, unsigned actions, error *e)
{
    SCOPED_POOL(memory);
    text code = {&memory};
    size_t count = 0;
    const method_spec **const all = code_to_run(&memory, c, actions, &count);
    for (size_t i = 0; i < count; i++)
        if (is_code(all[i]) && (i == 0 || all[i]->place != all[i - 1]->place))
            text_printf(&code, "%s%s", code.length ? "; " : "", code_description(&memory, all[i]));
    if ((actions & DRAWS_FIGURES) && c->figure.gnuplot)
        text_printf(&code, "%sthe gnuplot commands in %s", code.length ? "; " : "",
                    c->figure.gnuplot);
    return code.length == 0 ||
           fail(e, BAD_INPUT,
                "%s: this config runs code, which needs --allow-code (in rsmar's own Makefile, "
                "ALLOW_CODE=1). Read the code first: %s",
                c->path, code.data);
}

static bool check_code_files(const config *c, unsigned actions, error *e)
{
    SCOPED_POOL(memory);
    size_t count = 0;
    const method_spec **const all = code_to_run(&memory, c, actions, &count);
    for (size_t i = 0; i < count; i++)
        if (!check_outside_files(c, all[i], e))
            return fail_at(e, "%s", c->path);
    return true;
}

static bool read_study(const invocation *call, study_list *list, const char *path, error *e)
{
    study s = {0};
    if (!config_read(call->memory, path, &s.config, e))
        return false;
    for (const study *other = list->all; other < list->all + list->count; other++)
        if (same(other->config.name, s.config.name))
            return fail(e, BAD_INPUT, "%s and %s would share a folder of results; rename one",
                        other->config.path, path);
    study_add_baseline(call->memory, flag_value(call, "--baselines", NULL), &s);
    *APPEND(call->memory, list->all, list->count) = s;
    return true;
}

study_list read_studies(const invocation *call, unsigned actions)
{
    study_list list = {0};
    error e;
    for (size_t i = 0; i < call->operand_count; i++)
        if (!read_study(call, &list, call->operands[i], &e))
            reject(call->memory, &list, &e);
    if (!list.fault && !apply_selection(call, &list, &e))
        reject(call->memory, &list, &e);
    for (size_t i = 0; i < list.count; i++)
        if (!check_code_files(&list.all[i].config, actions, &e))
            reject(call->memory, &list, &e);
    for (size_t i = 0; i < list.count && !flag_value(call, "--allow-code", NULL); i++)
        if (!check_no_code(&list.all[i].config, actions, &e))
            reject(call->memory, &list, &e);
    list.count = list.fault ? 0 : list.count;
    for (size_t i = 0; i < list.count; i++)
        warn_of_idle_keys(&list.all[i].config);
    return list;
}

exit_status check_selected(const study_list *list, size_t selected)
{
    if (selected > 0 || list->count == 0 || !is_partial(&list->all->config))
        return DONE;
    warn("--case and --method select no curve");
    return BAD_INPUT;
}
