/* A config's matrices, each under a name of its own, with its filters applied to the collection. */
#include "experiments/model/config.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static bool is_taken(const source_list *sources, const char *name)
{
    for (size_t i = 0; i < sources->count; i++)
        if (strcasecmp(sources->all[i].source.name, name) == 0)
            return true;
    return false;
}

static bool add_source(pool *memory, source_list *sources, matrix_entry entry, error *e)
{
    if (sources->count == MOST_MATRICES)
        return fail(e, BAD_INPUT, "matrix: more than the limit of %d matrices", MOST_MATRICES);
    char *const safe = format(memory, "%s", *entry.source.name ? entry.source.name : "matrix");
    for (char *c = safe; *c; c++)
        if (*c == '/' || iscntrl((unsigned char)*c) || (c == safe && *c == '.'))
            *c = '-';
    entry.source.name =
        is_taken(sources, safe) ? format(memory, "%s#%zu", safe, sources->count + 1) : safe;
    *APPEND(memory, sources->all, sources->count) = entry;
    return true;
}

static bool agrees(statement said, bool fact)
{
    return said == NOT_SAID || (said == SAID_YES) == fact;
}

static bool is_selected(const index_entry *m, const matrix_filter *f)
{
    const size_t length = f->group ? strlen(f->group) : 0;
    return agrees(f->is_square, m->rows == m->columns) &&
           agrees(f->is_symmetric, m->is_symmetric) && m->is_real == f->is_real &&
           m->rows >= f->min_rows && m->rows <= f->max_rows && m->nonzeros <= f->max_nonzeros &&
           strcasestr(m->kind, f->kind) &&
           (!f->group || (strncasecmp(m->name, f->group, length) == 0 && m->name[length] == '/'));
}

static bool add_selected(pool *memory, const collection *from, const matrix_entry *entry,
                         source_list *sources, error *e)
{
    collection_index index;
    matrix_source source = entry->source;
    const size_t before = sources->count;
    if (!index_read(memory, from, &index, e))
        return false;
    for (size_t i = 0; i < index.count; i++) {
        source.name = source.suitesparse = index.entries[i].name;
        if (is_selected(&index.entries[i], entry->filter) &&
            !add_source(memory, sources, (matrix_entry){source}, e))
            return false;
    }
    return sources->count > before ||
           fail(e, BAD_INPUT, "matrix.select: no matrix of the collection fits");
}

bool config_sources(pool *memory, const config *c, const collection *from, source_list *sources,
                    error *e)
{
    *sources = (source_list){0};
    for (const matrix_entry *m = c->matrices; m < c->matrices + c->matrix_count; m++)
        if (!(m->filter ? !from || add_selected(memory, from, m, sources, e)
                        : add_source(memory, sources, *m, e)))
            return false;
    /* Without "methods" there are too few of them to reach the limit. */
    const size_t runs = sources->count * c->method_count * c->case_count;
    return runs <= MOST_RUNS ||
           fail(e, BAD_INPUT,
                "%zu matrices, %zu methods and %zu cases make %zu runs, past the limit of %d; "
                "split the sweep into several configs",
                sources->count, c->method_count, c->case_count, runs, MOST_RUNS);
}
