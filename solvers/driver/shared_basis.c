#include "driver/shared_basis.h"

#include <stdlib.h>

struct rsmar_shared_basis {
    basis basis;
    int64_t n; /* these are what it was built for */
    double signature;
    rsmar_options options;
};

rsmar_shared_basis *rsmar_shared_basis_new(void)
{
    return calloc(1, sizeof(rsmar_shared_basis));
}

static void empty(rsmar_shared_basis *shared)
{
    shared->basis.memory.work = NULL; /* that of a solve which has ended */
    basis_free(&shared->basis);
}

void rsmar_shared_basis_free(rsmar_shared_basis *shared)
{
    if (shared)
        empty(shared);
    free(shared);
}

/* The power of A on r0 that starts the one basis of A itself that a solve builds; or -1. */
static int start_power(const rsmar_options *o)
{
    const method *const m = method_at(o->method);
    if (!m || !m->arnoldi || o->stop_at_floor || o->restart > 0 || o->precondition ||
        o->global_sum || o->noise > 0 || o->rank_tolerance > 0 || o->null_count > 0 ||
        o->left_null_count > 0)
        return -1;
    return m->arnoldi->by_index ? (int)greatest(o->index, 1) : m->arnoldi->start_power;
}

bool rsmar_can_share_basis(const rsmar_options *a, const rsmar_options *b)
{
    return start_power(a) >= 0 && start_power(a) == start_power(b) &&
           a->reorthogonalize == b->reorthogonalize && a->vector_path == b->vector_path &&
           a->summation == b->summation &&
           (a->orthogonalization == RSMAR_MGS_LOW_SYNC) ==
               (b->orthogonalization == RSMAR_MGS_LOW_SYNC);
}

void adopt_shared_basis(job *j)
{
    rsmar_shared_basis *const shared = j->options.shared_basis;
    if (!shared || start_power(&j->options) < 0)
        return;
    j->basis = &shared->basis;
    if (j->basis->start && shared->n == j->a.range.n && shared->signature == j->signature &&
        rsmar_can_share_basis(&shared->options, &j->options)) {
        j->basis->space = &j->a.range;
        j->basis->memory.work = j->work;
        j->work->held += j->basis->memory.bytes;
        return;
    }
    empty(shared);
    *shared = (rsmar_shared_basis){.n = j->a.range.n, j->signature, j->options};
    basis_init(j->basis, &j->a.range, &j->options);
    basis_keep_record(j->basis);
}
