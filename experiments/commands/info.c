/* rsmar info, fetch and list. */
#include "experiments/commands/commands.h"
#include "problems/direct.h"
#include "rsmar_sparse.h"
#include "support/outcome.h"

#include <stdio.h>

static const char *suitable_methods(pool *memory, const problem *p, bool range_symmetric)
{
    text names = {memory};
    for (rsmar_method m = RSMAR_GMRES; rsmar_method_describe(m); m++) {
        error ignored;
        const rsmar_method_info *const info = rsmar_method_describe(m);
        if (check_method_suits(p, m, &ignored) && (range_symmetric || info->needs_transpose))
            text_printf(&names, "%s%s", names.length ? ", " : "", info->name);
    }
    return names.data;
}

static void release(void *a)
{
    rsmar_sparse_free(a);
}

static bool describe(const matrix *m, bool insists, rsmar_result *found, error *e)
{
    SCOPED_POOL(memory);
    rsmar_sparse *a = NULL;
    const rsmar_options options = {.max_memory = (int64_t)memory_for_solver()};
    rsmar_status status = m->imaginary ? rsmar_sparse_new_complex(&m->csr, m->imaginary, &a)
                                       : rsmar_sparse_new(&m->csr, &a);
    if (status == RSMAR_OK)
        status = rsmar_sparse_describe(pool_adopt(&memory, a, release), insists, &options, found);
    if (status == RSMAR_ERROR_MEMORY)
        return fail(e, UNAVAILABLE,
                    "finding the rank needs more than the %s of memory that is free",
                    bytes_in_words((double)options.max_memory).text);
    return status == RSMAR_OK || fail(e, UNAVAILABLE, "%s", rsmar_status_message(status));
}

/* The solver does not count a large null space, which it needs no basis of. A sparse QR does.
 * Returns why there is no rank, or NULL. */
static const char *count_by_qr(const matrix *a, bool insists, rsmar_result *found, error *e)
{
    SCOPED_POOL(memory);
    matrix real = *a;
    matrix_range range;
    if (a->imaginary && !matrix_real_form(&memory, a, &real, e))
        return e->message;
    if (!insists && !is_cheap_to_factorize(&real))
        return "not computed, since that would take long; --rank insists";
    if (!find_range(&real, &range, e))
        return e->message;
    found->rank = range.rank / (a->imaginary ? 2 : 1);
    found->warnings |= range.is_rank_clear ? 0 : RSMAR_WARNING_CLOSE_RANK;
    if (found->structure == RSMAR_STRUCTURE_UNKNOWN)
        found->structure = range.structure;
    return NULL;
}

static exit_status info(const invocation *call)
{
    static const char *const symmetries[] = {"none", "symmetric", "skew-symmetric", "hermitian"};
    const bool insists = flag_value(call, "--rank", NULL);
    problem p;
    rsmar_result found;
    error e;
    if (!problem_read(call->memory, &call->collection, operand_source(call), &p, &e) ||
        !describe(&p.a, insists, &found, &e))
        return error_print(&e);
    p.symmetry = matrix_symmetry(&p.a);
    if (p.symmetry == GENERAL && found.structure == RSMAR_SYMMETRIC) /* but for rounding */
        p.symmetry = p.a.imaginary ? HERMITIAN : SYMMETRIC;
    const char *const obstacle = found.converged ? NULL : count_by_qr(&p.a, insists, &found, &e);
    cJSON *const s = json_document(call->memory, "rsmar-info", 1);
    json_add_count(s, "rows", p.a.csr.rows);
    json_add_count(s, "columns", p.a.csr.columns);
    json_add_count(s, "nonzeros", nonzeros(&p.a));
    json_add_count(s, "stored_zeros", p.a.stored_zeros);
    json_add_count(s, "empty_rows", empty_rows(&p.a));
    cJSON_AddBoolToObject(s, "complex", p.a.imaginary != NULL);
    cJSON_AddStringToObject(s, "symmetry", symmetries[p.symmetry]);
    if (obstacle)
        cJSON_AddStringToObject(s, "rank", obstacle);
    else
        json_add_count(s, "rank", found.rank);
    if (found.warnings & (RSMAR_WARNING_CLOSE_RANK | RSMAR_WARNING_SAVED_DIGITS))
        cJSON_AddStringToObject(s, "note",
                                "the matrix is ill-conditioned, and its rank is a close call");
    cJSON_AddStringToObject(s, "range_symmetric", range_symmetry_in_words(found.structure));
    cJSON_AddStringToObject(
        s, "methods",
        suitable_methods(call->memory, &p,
                         p.symmetry == SYMMETRIC || found.structure != RSMAR_NOT_RANGE_SYMMETRIC));
    cJSON_AddStringToObject(s, "fingerprint", matrix_fingerprint(&p.a).hex);
    print_summary(call, s);
    return insists && obstacle ? UNAVAILABLE : DONE;
}

static exit_status fetch_matrix(const invocation *call, const char *name)
{
    SCOPED_POOL(memory);
    matrix a;
    const char *path = NULL;
    error e;
    if (!collection_read(&memory, &call->collection, name, &a, &path, &e))
        return error_print(&e);
    puts(path);
    return DONE;
}

static exit_status fetch_for_config(const invocation *call, const char *path)
{
    SCOPED_POOL(memory);
    config c;
    source_list sources;
    error e;
    exit_status status = DONE;
    if (!config_read(&memory, path, &c, &e) ||
        !config_sources(&memory, &c, &call->collection, &sources, &e))
        return error_print(&e);
    for (size_t i = 0; i < c.case_count; i++)
        if (c.cases[i].matrix && (i == 0 || c.cases[i].matrix != c.cases[i - 1].matrix))
            *APPEND(&memory, sources.all, sources.count) = *c.cases[i].matrix;
    for (size_t i = 0; i < sources.count; i++)
        if (sources.all[i].suitesparse)
            status = worse(status, fetch_matrix(call, sources.all[i].suitesparse));
    return status;
}

static exit_status fetch(const invocation *call)
{
    exit_status status = DONE;
    for (size_t i = 0; i < call->operand_count; i++) {
        const char *const name = call->operands[i];
        status =
            worse(status, (ends_with(name, ".json") ? fetch_for_config : fetch_matrix)(call, name));
    }
    return status;
}

static exit_status list(const invocation *call)
{
    (void)call;
    puts("Methods");
    for (rsmar_method m = RSMAR_GMRES; rsmar_method_describe(m); m++) {
        const rsmar_method_info *const about = rsmar_method_describe(m);
        printf("  %-11s %-16s %s\n", about->name,
               about->needs_transpose  ? "any matrix"
               : about->needs_symmetry ? "symmetric"
                                       : "range-symmetric",
               about->summary);
    }
    puts("\nGenerators");
    for (const generator *const *g = generators; *g; g++) {
        printf("  %s: %s\n", (*g)->name, (*g)->summary);
        for (const parameter *p = (*g)->parameters; p->name; p++)
            printf("    %-11s default %g\n", p->name, p->standard);
    }
    return DONE;
}

const command info_command = {
    "info",
    "MATRIX",
    "Describe a matrix: size, symmetry, rank, suitable methods",
    1,
    1,
    (const flag[]){JSON_FLAG,
                   {"--rank", NULL, "find the rank, however long it takes"},
                   VARIABLE_FLAG,
                   LAYOUT_FLAG,
                   OFFLINE_FLAG,
                   {0}},
    info};

const command fetch_command = {
    "fetch",
    "GROUP/NAME...",
    "Put collection matrices in the cache; or those that a CONFIG.json names",
    1,
    SIZE_MAX,
    (const flag[]){{0}},
    fetch};

const command list_command = {
    "list", "", "List the methods and the generators", 0, 0, (const flag[]){{0}}, list};
