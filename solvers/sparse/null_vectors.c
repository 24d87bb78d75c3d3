#include "sparse/null_vectors.h"

#include "core/thresholds.h"
#include "pinv/search.h"

typedef struct {
    pipeline *p;
    side s;
    const space *here;
    subspace *z;
    arena *memory;
    double *v; /* a block */
} collector;

/* Takes what is known off the block, and makes the rest orthonormal. Returns the vectors that are
 * left of `count`, which stand first. */
static int64_t orthonormalize_block(const collector *k, int64_t count, double least_length)
{
    subspace found = {0, 0, k->v};
    subspace_remove(k->z, k->here, count, k->v, NULL);
    for (int64_t j = 0; j < count; j++) {
        double *const next = column_of(k->here, k->v, found.count);
        vector_copy(k->here, next, column_of(k->here, k->v, j));
        for (int pass = 0; pass < 2; pass++)
            subspace_remove(&found, k->here, 1, next, NULL);
        found.count += vector_normalize(k->here, next) > least_length;
    }
    return found.count;
}

/* Projects random vectors on the null space, a block at a time, until one adds nothing. What is
 * left of a vector after Gram-Schmidt has the errors of all of it, and so is projected again. */
static rsmar_stop collect(const collector *k, double most_entries)
{
    pseudoinverse *const g = &k->p->inverse;
    const int64_t width = k->p->backend.is_direct ? MOST_COLUMNS : 1;
    for (uint64_t seed = 1;; seed += (uint64_t)width) {
        for (int64_t j = 0; j < width; j++)
            vector_randomize(k->here, column_of(k->here, k->v, j), seed + (uint64_t)j);
        rsmar_stop stop = inverse_null_part(g, k->s, width, k->v, finest_tolerance);
        const double likely_nullity = 3 * vector_dot(k->here, k->v, k->v);
        if (likely_nullity * (double)k->here->n > most_entries)
            return RSMAR_STOP_MEMORY_LIMIT;
        int64_t count = orthonormalize_block(k, width, missing_chance);
        stop = stop ? stop : inverse_null_part(g, k->s, count, k->v, correction_tolerance);
        count = orthonormalize_block(k, count, 0.5);
        if (stop && stop != k->p->backend.if_unfit)
            return stop;
        if (!subspace_append(k->z, k->here, k->memory, count, k->v))
            return RSMAR_STOP_MEMORY_LIMIT;
        if (count < width)
            return (rsmar_stop)0;
    }
}

static bool is_null_basis(const collector *k)
{
    linear_map *const a = k->p->a;
    SCOPED_ARENA(memory, k->memory->work);
    const space *const there = map_space(a, opposite(k->s));
    double *const r = vector_new(there, &memory);
    const double most =
        fmax(close_call * null_level, close_to_tolerance * k->p->options->rank_tolerance);
    const int64_t nullity = k->p->spectrum.nullity;
    bool is_null =
        all_well(memory.work) && (nullity < 0 || k->z->count == nullity + k->here->n - a->domain.n);
    for (int64_t i = 0; i < k->z->count && is_null; i++) {
        map_apply_from(a, k->s, column_of(k->here, k->z->vectors, i), r);
        is_null = vector_norm(there, r) <= most * k->p->a_norm;
    }
    return is_null;
}

/* The mean square length of a random null vector, of entries in (-1, 1), is a third of the nullity.
 */
static double likely_nullity(const collector *k)
{
    if (!k->p->inverse.is_implicit[k->s])
        return 0;
    vector_randomize(k->here, k->v, 0);
    (void)inverse_null_part(&k->p->inverse, k->s, 1, k->v, correction_tolerance);
    return 3 * vector_dot(k->here, k->v, k->v);
}

/* Each vector that has to be collected takes some solves, which may make another back end cheaper.
 */
static bool choose_for_collecting(component *c, const collector *k, double most_entries)
{
    enum { SOLVES = 4 };
    const side other = opposite(k->s);
    const double known = (double)(k->here->n - map_space(&c->map, other)->n);
    c->policy.more_solves = SOLVES * fmax(known, 0);
    for (bool has_backend = first_backend(c); has_backend; has_backend = next_backend(c)) {
        if (pipeline_analyse(k->p))
            continue;
        const double nullity = likely_nullity(k);
        if (nullity <= c->policy.more_solves || nullity * (double)k->here->n > most_entries ||
            k->p->backend.svd)
            return true;
        pipeline_end(k->p);
        c->policy.more_solves = SOLVES * nullity;
        break;
    }
    return next_backend(c);
}

static rsmar_stop try_backend(collector *k, double most_entries)
{
    pipeline *const p = k->p;
    rsmar_stop stop = pipeline_analyse(p);
    *k->z = (subspace){0};
    if (!stop && p->inverse.is_implicit[k->s])
        stop = collect(k, most_entries);
    else if (!stop)
        *k->z = *null_basis(&p->inverse, k->s);
    if (!stop && (double)(k->z->count * k->here->n) > most_entries)
        return RSMAR_STOP_MEMORY_LIMIT;
    return stop || is_null_basis(k) ? stop : RSMAR_STOP_ILL_CONDITIONED;
}

rsmar_stop find_null_vectors(component *c, side s, double most_entries, arena *memory, subspace *z,
                             spectrum *sum)
{
    pipeline *const p = &c->pipeline;
    collector k = {p, s, map_space(&c->map, s), z, memory};
    rsmar_stop stop = RSMAR_STOP_MEMORY_LIMIT;
    k.v = block_new(k.here, memory, MOST_COLUMNS);
    for (bool has_backend = all_well(memory->work) && choose_for_collecting(c, &k, most_entries);
         has_backend; has_backend = next_backend(c)) {
        stop = try_backend(&k, most_entries);
        if (!stop)
            spectrum_add(sum, &p->spectrum);
        if (!stop || (stop == RSMAR_STOP_MEMORY_LIMIT && !p->obstacle))
            break;
    }
    return stop == STOP_NULLITY ? RSMAR_STOP_MEMORY_LIMIT : stop;
}
