#include "experiments/report/typeset.h"

#include "support/tex.h"

typedef struct {
    pool *memory;
    const config *config;
    name_list said;
} proof;

static void check(proof *p, const char *label, bool may_have_math)
{
    const char *const obstacle =
        label ? tex_obstacle(p->memory, label, may_have_math && p->config->figure.has_math) : NULL;
    if (!obstacle || is_listed(&p->said, label))
        return;
    *APPEND(p->memory, p->said.names, p->said.count) = label;
    warn("%s: warning: pdflatex cannot set the label \"%s\": %s", p->config->path, label, obstacle);
}

static void check_panels(proof *p, const case_spec *s)
{
    check(p, s->title ? s->title : p->config->title, true);
    for (size_t i = 0; i <= s->panel_count; i++) {
        const plot_spec *const plot = i < s->panel_count ? &s->panels[i].plot : &s->plot;
        check(p, i < s->panel_count ? s->panels[i].title : NULL, true);
        check(p, plot->x_label, true);
        check(p, plot->y_label, true);
    }
}

void warn_of_labels(const config *c, const manifest *run)
{
    SCOPED_POOL(memory);
    proof p = {&memory, c};
    if (!c->figure.has_tikz && !c->figure.has_table)
        return;
    for (const case_spec *s = c->cases; s < c->cases + c->case_count; s++) {
        check(&p, c->figure.has_table || !s->title ? s->name : NULL, false);
        if (c->figure.has_tikz)
            check_panels(&p, s);
    }
    for (size_t i = 0; i < c->method_count; i++)
        check(&p, c->methods[i].label, true);
    for (size_t i = 0; i < c->matrix_count && c->figure.has_tikz; i++)
        if (c->matrices[i].function && c->matrices[i].function->varied.option)
            check(&p, c->matrices[i].function->label, true);
    for (size_t i = 0; i < run->matrix_count && c->figure.has_table; i++)
        check(&p, run->matrices[i].name, false);
}
