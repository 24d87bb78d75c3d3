/* A basis of one component's null space, whichever back end it has. */
#include "sparse/component.h"

enum { SOLVES_PER_VECTOR = 4 };

typedef struct {
    pipeline *p;
    side s;
    const space *here;
    subspace *z;
    arena *memory;
    double *v; /* a block */
    double most_entries;
    outcome stop;
    bool has_weighed; /* the first back end against the others */
} collector;

static outcome keep_null_part(const collector *k, int64_t count, double tolerance)
{
    budget steps = {INT64_MAX, &k->p->trial_steps};
    return inverse_null_part(&k->p->known.inverse, k->s, count, k->v, tolerance, &steps);
}

/* With random entries in (-1, 1), a null part's mean square length is a third of the nullity. */
static double likely_nullity(const collector *k)
{
    return 3 * vector_dot(k->here, k->v, k->v);
}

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
static outcome collect(const collector *k)
{
    const int64_t width = k->p->backend.is_direct ? MOST_COLUMNS : 1;
    for (uint64_t seed = 1;; seed += (uint64_t)width) {
        for (int64_t j = 0; j < width; j++)
            vector_randomize(k->here, column_of(k->here, k->v, j), seed + (uint64_t)j);
        outcome stop = keep_null_part(k, width, finest_tolerance);
        if (likely_nullity(k) * (double)k->here->n > k->most_entries)
            return OUT_OF_MEMORY;
        int64_t count = orthonormalize_block(k, width, missing_chance);
        stop = stop ? stop : keep_null_part(k, count, correction_tolerance);
        count = orthonormalize_block(k, count, 0.5);
        if (stop && stop != STALLED)
            return stop;
        if (!subspace_append(k->z, k->here, k->memory, count, k->v))
            return OUT_OF_MEMORY;
        if (count < width)
            return NO_OBSTACLE;
    }
}

static bool is_null_basis(const collector *k)
{
    linear_map *const a = k->p->view->a;
    SCOPED_ARENA(memory, k->memory->work);
    double *const r = vector_new(map_space(a, opposite(k->s)), &memory);
    const double most =
        fmax(close_call * null_level, close_to_tolerance * k->p->view->options->rank_tolerance);
    const int64_t nullity = k->p->known.spectrum.nullity;
    return all_well(memory.work) &&
           (nullity < 0 || k->z->count == nullity + k->here->n - a->domain.n) &&
           largest_defect(a, k->s, k->z, r) <= most * k->p->view->a_norm && !failed(memory.work);
}

/* Collecting a vector takes some solves, so a large nullity may favour another back end. */
static bool makes_choice_again(collector *k)
{
    policy *const choice = &((component *)k->p)->policy;
    if (k->has_weighed || !k->p->known.inverse.is_implicit[k->s])
        return false;
    k->has_weighed = true;
    vector_randomize(k->here, k->v, 0);
    (void)keep_null_part(k, 1, correction_tolerance);
    const double nullity = likely_nullity(k);
    if (nullity <= choice->more_solves || nullity * (double)k->here->n > k->most_entries ||
        k->p->backend.svd)
        return false;
    pipeline_end(k->p);
    choice->more_solves = SOLVES_PER_VECTOR * nullity;
    return true;
}

/* A basis that is too large would be so with any back end. */
static bool find_basis(collector *k)
{
    pipeline *const p = k->p;
    if ((k->stop = pipeline_analyse(p)) || makes_choice_again(k))
        return false;
    k->has_weighed = true;
    *k->z =
        p->known.inverse.is_implicit[k->s] ? (subspace){0} : *null_basis(&p->known.inverse, k->s);
    k->stop = p->known.inverse.is_implicit[k->s] ? collect(k) : NO_OBSTACLE;
    if (!k->stop && (double)(k->z->count * k->here->n) > k->most_entries)
        k->stop = OUT_OF_MEMORY;
    k->stop = k->stop || is_null_basis(k) ? k->stop : ILL_CONDITIONED;
    return !k->stop || k->stop == OUT_OF_MEMORY;
}

/* Whatever follows from meeting the limit on memory has that for its cause. */
static bool try_backend(pipeline *p, void *context)
{
    collector *const k = context;
    const bool is_settled = find_basis(k);
    k->stop = p->memory.work->met_limit ? OUT_OF_MEMORY : k->stop;
    return is_settled;
}

outcome find_null_vectors(component *c, side s, double most_entries, arena *memory, subspace *z,
                          spectrum *sum)
{
    const space *const here = map_space(&c->map, s);
    collector k = {&c->pipeline, s, here, z, memory, block_new(here, memory, MOST_COLUMNS),
                   most_entries};
    c->policy.more_solves =
        SOLVES_PER_VECTOR * (double)greatest(here->n - map_space(&c->map, opposite(s))->n, 0);
    if (!all_well(memory->work) || !try_backends(k.p, try_backend, &k))
        return k.stop ? cause_of_failure(c, k.stop) : OUT_OF_MEMORY;
    spectrum_add(sum, &c->pipeline.known.spectrum);
    return k.stop;
}
