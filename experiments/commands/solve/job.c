/* From flags to a call of the library, and from its result to an exit status. */
#include "experiments/commands/solve/solve.h"
#include "support/files.h"
#include "support/machine.h"
#include "support/platform.h"

#include <math.h>

static bool read_method(const invocation *call, rsmar_method *id, error *e)
{
    const char *const name = flag_value(call, "--method", "auto");
    if (same(name, "auto") || rsmar_method_find(name, id) == RSMAR_OK)
        return true;
    const char **names = NULL;
    size_t count = 0;
    for (rsmar_method m = RSMAR_GMRES; rsmar_method_describe(m); m++)
        *APPEND(call->memory, names, count) = rsmar_method_describe(m)->name;
    error_set(e, BAD_INPUT, "--method: unknown method \"%s\"", name);
    suggest(e, name, names, count);
    return false;
}

static bool read_preconditioner(const invocation *call, rsmar_preconditioner *id, error *e)
{
    static const char *const names[] = {"auto", "none", "jacobi", "factor", "multigrid"};
    const char *const name = flag_value(call, "--preconditioner", NULL);
    if (!name || rsmar_sparse_preconditioner_find(name, id) == RSMAR_OK)
        return true;
    error_set(e, BAD_INPUT, "--preconditioner: unknown preconditioner \"%s\"", name);
    suggest(e, name, names, COUNT(names));
    return false;
}

static bool read_options(const invocation *call, rsmar_options *o, error *e)
{
    int64_t index = 0;
    double megabytes = INFINITY;
    rsmar_options_init(o);
    if (!read_method(call, &o->method, e) || !read_preconditioner(call, &o->preconditioner, e) ||
        !flag_real(call, "--tolerance", &o->tolerance, e) ||
        !flag_real(call, "--a-tolerance", &o->a_tolerance, e) ||
        !flag_real(call, "--noise", &o->noise, e) ||
        !flag_rank_tolerance(call, &o->rank_tolerance, e) ||
        !flag_real(call, "--max-memory", &megabytes, e) ||
        !flag_count(call, "--max-iterations", 0, INT32_MAX, &o->max_iterations, e) ||
        !flag_count(call, "--restart", 0, INT32_MAX, &o->restart, e) ||
        !flag_count(call, "--index", 1, 16, &index, e))
        return false;
    o->backend = flag_value(call, "--backend", NULL);
    o->index = (int32_t)index;
    o->max_memory = (int64_t)fmax(fmin(1e6 * megabytes, 1e18), 1);
    o->lift = !flag_value(call, "--no-lift", NULL);
    o->reorthogonalize = flag_value(call, "--reorthogonalize", NULL);
    o->vector_path = chosen_vector_path();
    return index == 0 || o->method == RSMAR_DGMRES ||
           fail(e, BAD_INPUT, "--index is for --method dgmres");
}

bool start_job(const invocation *call, job *j, error *e)
{
    if (!(j->output.path = flag_value(call, "-o", NULL)))
        return fail(e, BAD_INPUT, "name a file for the result, with -o X.mtx");
    if (flag_value(call, "--max-memory", NULL))
        return_freed_memory();
    return read_options(call, &j->options, e) &&
           (j->output.format =
                find_output_format(flag_value(call, "--format", NULL), j->output.path, e)) &&
           problem_read(call->memory, &call->collection, operand_source(call), &j->problem, e);
}

bool read_layout(const invocation *call, const char *name, selection *wanted, error *e)
{
    return parse_layout(flag_value(call, name, NULL), name, &wanted->layout, e);
}

bool keep_inputs(const invocation *call, const job *j, error *e)
{
    const char *const output = j->output.path;
    const char *const inputs[] = {
        j->problem.path, call->operand_count > 1 ? call->operands[1] : NULL,
        flag_value(call, "--null-space", NULL), flag_value(call, "--left-null-space", NULL)};
    for (size_t i = 0; i < COUNT(inputs) && !same(output, "-"); i++) {
        if (!inputs[i] || !is_same_file(inputs[i], output))
            continue;
        const char *const kept = keep_beside(call->memory, output, "input", e);
        if (kept)
            warn("%s is an input too, which is kept as %s", output, kept);
        return kept;
    }
    return true;
}

static void release(void *a)
{
    rsmar_sparse_free(a);
}

/* Of the back ends that only iterate: the transpose, and some vectors on each side. */
static double least_memory(const job *j)
{
    enum { ENTRY_BYTES = 12, VECTORS = 18, FIXED_BYTES = 1000000 };
    const matrix *const a = &j->problem.a;
    const double parts = a->imaginary || j->x.is_complex ? 2 : 1;
    return FIXED_BYTES + parts * parts * parts * ENTRY_BYTES * (double)nonzeros(a) +
           parts * VECTORS * sizeof(double) * (double)(a->csr.rows + a->csr.columns);
}

static void explain_memory(const job *j, error *e)
{
    const double had = (double)j->options.max_memory;
    if (least_memory(j) > had)
        error_append(e, ". The solver needs about %s of memory, and had %s",
                     bytes_in_words(least_memory(j)).text, bytes_in_words(had).text);
    else
        error_append(e, ". The solver needs more than the %s of memory that it had",
                     bytes_in_words(had).text);
}

rsmar_sparse *open_matrix(pool *memory, job *j, bool is_complex, ticker *clock, error *e)
{
    const matrix *const m = &j->problem.a;
    rsmar_sparse *a = NULL;
    ticker_start(clock, "examining the matrix");
    j->options.progress = ticker_set;
    j->options.progress_context = clock;
    j->options.max_memory = (int64_t)fmin((double)j->options.max_memory, memory_for_solver());
    const rsmar_status status = is_complex ? rsmar_sparse_new_complex(&m->csr, m->imaginary, &a)
                                           : rsmar_sparse_new(&m->csr, &a);
    return check_status(j, status, &(rsmar_result){.message = rsmar_status_message(status)}, e)
               ? pool_adopt(memory, a, release)
               : NULL;
}

bool check_status(const job *j, rsmar_status status, const rsmar_result *result, error *e)
{
    if (status == RSMAR_OK)
        return true;
    error_set(e, status == RSMAR_ERROR_MEMORY ? UNAVAILABLE : BAD_INPUT, "%s", result->message);
    if (status == RSMAR_ERROR_MEMORY)
        explain_memory(j, e);
    return false;
}

exit_status not_converged(const invocation *call, const job *j, const rsmar_result *result)
{
    const bool lacks_memory = result->stop == RSMAR_STOP_MEMORY_LIMIT;
    error e;
    error_set(&e, lacks_memory && !flag_value(call, "--max-memory", NULL) ? UNAVAILABLE : NOT_MET,
              "not converged: %s", result->message);
    if (lacks_memory)
        explain_memory(j, &e);
    return error_print(&e);
}
