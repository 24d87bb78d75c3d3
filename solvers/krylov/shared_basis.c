/* An Arnoldi basis that earlier solves have left. */
#include "krylov/plan.h"

#include <stdlib.h>

struct rsmar_shared_basis {
    basis basis;
    uint64_t digest; /* of the operator; it was built for that and for these options */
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

basis *adopt_shared_basis(const rsmar_options *o, const space *s, uint64_t digest)
{
    rsmar_shared_basis *const shared = o->shared_basis;
    if (!shared || start_power(o) < 0)
        return NULL;
    basis *const v = &shared->basis;
    if (v->start && shared->digest == digest && rsmar_can_share_basis(&shared->options, o)) {
        v->space = s;
        v->memory.work = s->work;
        s->work->held += v->memory.bytes;
        return v;
    }
    empty(shared);
    *shared = (rsmar_shared_basis){.digest = digest, *o};
    basis_init(v, s, o);
    basis_keep_record(v);
    return v;
}
