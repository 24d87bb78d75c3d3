/* From flags to the library's options. */
#include "experiments/commands/solve/solve.h"
#include "experiments/machine.h"
#include "rsmar_sparse.h"

#include <float.h>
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
    static const char *const names[] = {"auto", "none", "jacobi", "factor"};
    const char *const name = flag_value(call, "--preconditioner", NULL);
    if (!name || rsmar_sparse_preconditioner_find(name, id) == RSMAR_OK)
        return true;
    error_set(e, BAD_INPUT, "--preconditioner: unknown preconditioner \"%s\"", name);
    suggest(e, name, names, COUNT(names));
    return false;
}

/* To the library 0 means automatic, and to the user that nothing but zero is zero. */
static bool read_rank_tolerance(const invocation *call, double *tolerance, error *e)
{
    if (!flag_real(call, "--rank-tolerance", tolerance, e))
        return false;
    if (flag_value(call, "--rank-tolerance", NULL))
        *tolerance = fmax(*tolerance, DBL_MIN);
    return *tolerance < 1 ||
           fail(e, BAD_INPUT, "--rank-tolerance is relative to |A|, and must be less than 1");
}

bool read_options(const invocation *call, rsmar_options *o, error *e)
{
    int64_t index = 0;
    double megabytes = INFINITY;
    rsmar_options_init(o);
    if (!flag_value(call, "-o", NULL))
        return fail(e, BAD_INPUT, "solve: name a file for x, with -o X.mtx");
    if (!read_method(call, &o->method, e) || !read_preconditioner(call, &o->preconditioner, e) ||
        !flag_real(call, "--tolerance", &o->tolerance, e) ||
        !flag_real(call, "--a-tolerance", &o->a_tolerance, e) ||
        !read_rank_tolerance(call, &o->rank_tolerance, e) ||
        !flag_real(call, "--max-memory", &megabytes, e) ||
        !flag_count(call, "--max-iterations", 0, INT32_MAX, &o->max_iterations, e) ||
        !flag_count(call, "--restart", 0, INT32_MAX, &o->restart, e) ||
        !flag_count(call, "--index", 1, 16, &index, e))
        return false;
    o->index = (int32_t)index;
    o->max_memory = (int64_t)fmax(fmin(1e6 * megabytes, 1e18), 1);
    o->lift = !flag_value(call, "--no-lift", NULL);
    o->reorthogonalize = flag_value(call, "--reorthogonalize", NULL);
    o->vector_path = chosen_vector_path();
    return index == 0 || o->method == RSMAR_DGMRES ||
           fail(e, BAD_INPUT, "--index is for --method dgmres");
}
