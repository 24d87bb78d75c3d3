/* Finds the null spaces with nothing but solves of consistent systems.
 *
 * If A d = A v, then v - d is a null vector; from a random v it is zero only if none is left. The
 * user's vectors and the constants are tried first. A solve with a random right-hand side then
 * converges only if the null spaces are complete, and its result shows the least singular value. */
#include "driver/preconditioned/setup.h"
#include "verdict/levels.h"
#include "verdict/rank.h"
#include "verdict/verdict.h"

enum { MOST_ROUNDS = 8, MOST_INVERSE_STEPS = 60 };
/* Of a first solve, which may show that there is no null vector; and of those that polish one. */
static const double first_tolerance = 1e-9, later_tolerance = 1e-12;
/* The share of a singular vector that a solve may miss and still show its size. */
static const double rough_tolerance = 0.03;

typedef struct {
    rsmar_setup *setup;
    pseudoinverse *g;
    krylov *k;
    const space *space;
    double tolerance; /* the user's rank tolerance */
    int64_t room;     /* for more vectors */
    uint64_t seed;
    double *z, *r, *d, *scratch;
    rsmar_stop failure;
} search;

static bool goes_on(const search *s)
{
    return !s->failure && s->setup->state == SETUP_EMPTY && !failed(s->space->work);
}

static double length_of(const search *s, side here, const double *v)
{
    return units_length(&s->setup->units, s->g->a, here, v, s->scratch);
}

/* Of s->z. Leaves -A z in s->r. */
static smallness measure(const search *s, side here)
{
    inverse_residual(s->g, here, NULL, NULL, s->z, s->r);
    const double weight = units_weight(&s->setup->units, s->g->a, opposite(here), s->r, s->scratch);
    if (weight == 0)
        return (smallness){0, 0};
    return (smallness){vector_norm(s->space, s->r) / vector_norm(s->space, s->z) / s->g->a->norm,
                       weight / length_of(s, here, s->z)};
}

static void keep(search *s, side here, const double *z, smallness size)
{
    (void)subspace_add(s->g->null[here], s->space, &s->setup->memory, z);
    s->setup->defect = fmax(s->setup->defect, size.own * s->g->a->norm);
    if (is_close_call(size, true, s->tolerance))
        s->setup->remarks |= RSMAR_WARNING_CLOSE_RANK;
}

/* Keeps the part of s->z in the null space, if it has a new one. */
static bool purify(search *s, side here)
{
    const double vanished =
        missing_chance * length_of(s, here, s->z) / sqrt((double)s->space->global_n);
    double before = INFINITY;
    for (int round = 0; goes_on(s); round++) {
        inverse_project(s->g, here, s->z, NULL);
        const double length = length_of(s, here, s->z);
        if (!(length > vanished))
            return false;
        const smallness size = measure(s, here);
        const bool is_stuck = round == MOST_ROUNDS || !(size.equilibrated * length < before / 2);
        if (is_null_to_rounding(size.equilibrated) ||
            (is_stuck && may_be_null(size, s->tolerance))) {
            keep(s, here, s->z, size);
            return true;
        }
        const rsmar_stop unfit =
            s->k->job->options.precondition ? RSMAR_STOP_PRECONDITIONER : RSMAR_STOP_STAGNATION;
        before = size.equilibrated * length;
        const accuracy wanted = {round == 0 ? first_tolerance : later_tolerance, s->z};
        if (is_stuck)
            s->failure = unfit;
        else if (inverse_apply(s->g, here, s->r, s->d, wanted) || s->k->failure == unfit)
            vector_sum(s->space, s->z, 1, s->z, 1, s->d);
        else
            s->failure = s->k->failure;
    }
    return false;
}

/* Returns how many of the user's vectors were null and new. */
static int64_t try_given(search *s, side here, const double *given, int32_t count)
{
    int64_t good = 0;
    for (int32_t i = 0; i < count && goes_on(s); i++) {
        const double *const v = given ? given + i * s->space->n : NULL;
        vector_load(s->space, s->z, v, 1);
        vector_scale(s->space, s->z, moderating_scale(vector_norm_any_scale(s->space, s->z)));
        const smallness size = measure(s, here);
        if (passes_as_given(size.equilibrated) || may_be_null(size, s->tolerance))
            good += purify(s, here);
        else
            s->setup->remarks |= RSMAR_WARNING_WRONG_NULL_SPACE;
    }
    return good;
}

static void try_constant(search *s, side here)
{
    for (int64_t i = 0; i < s->space->n; i++)
        s->z[i] = 1;
    if (is_null_to_rounding(measure(s, here).equilibrated))
        (void)purify(s, here);
}

/* Returns false, and gives up, if another vector would be too many. */
static bool take_room(search *s)
{
    if (s->room-- == 0)
        s->setup->state = SETUP_TOO_LARGE;
    return goes_on(s);
}

static bool try_random(search *s, side here)
{
    vector_randomize(s->space, s->z, ++s->seed);
    vector_multiply(s->space, s->z, s->z, s->setup->units.scale[here]);
    return purify(s, here) && (here == LEFT || take_room(s));
}

/* Without A', z' A v for a random v has the size of A' z. */
static double left_defect(const search *s, const double *z)
{
    if (map_has_transpose(s->g->a)) {
        map_apply_transpose(s->g->a, z, s->r);
        return vector_norm(s->space, s->r);
    }
    vector_randomize(s->space, s->d, s->seed + 1);
    map_apply(s->g->a, s->d, s->r);
    return 2 * fabs(vector_dot(s->space, z, s->r));
}

/* A square matrix has as many null vectors on one side as on the other. */
static void match_left(search *s)
{
    const subspace *const right = s->g->null[RIGHT];
    const subspace *const left = s->g->null[LEFT];
    for (int64_t i = left->count; i < right->count && left->count < right->count; i++) {
        vector_copy(s->space, s->z, right->vector[i]);
        (void)purify(s, LEFT);
    }
    while (left->count < right->count && try_random(s, LEFT))
        continue;
    while (right->count < left->count && try_random(s, RIGHT))
        continue;
}

static void settle_structure(search *s)
{
    rsmar_setup *const setup = s->setup;
    setup->structure = s->g->a->user.structure;
    if (setup->structure == RSMAR_SYMMETRIC)
        return;
    double defect = 0;
    for (int64_t i = 0; i < s->g->null[RIGHT]->count; i++)
        defect = fmax(defect, left_defect(s, s->g->null[RIGHT]->vector[i]));
    setup->structure = structure_by(defect > 0 ? defect / s->g->a->norm : 0);
    if (!setup->is_one_null_space)
        return;
    setup->defect = fmax(setup->defect, defect);
    if (setup->structure == RSMAR_NOT_RANGE_SYMMETRIC && !s->failure)
        s->failure = RSMAR_STOP_NOT_RANGE_SYMMETRIC;
}

/* Solves with a random right-hand side. Returns whether it left no more than `share` of an entry.
 */
static bool probe(search *s, direction *d, double share)
{
    const double tolerance = share / sqrt((double)s->space->global_n);
    vector_randomize(s->space, d->vector[LEFT], ++s->seed);
    if (s->setup->units.is_graded)
        vector_divide(s->space, d->vector[LEFT], d->vector[LEFT], s->setup->units.scale[LEFT]);
    return direction_step(d, s->g, RIGHT, tolerance) && s->k->reached <= tolerance;
}

static smallness smallness_of(const search *s, const direction *d)
{
    return (smallness){d->sigma / s->g->a->norm, d->sigma / length_of(s, LEFT, d->vector[LEFT]) /
                                                     length_of(s, RIGHT, d->vector[RIGHT])};
}

/* Inverse iteration from a probe: one step, or to the end if a rank tolerance is near. */
static void approach_weakest(search *s, direction *d)
{
    const double threshold = s->tolerance * s->g->a->norm;
    double before = INFINITY;
    side to = LEFT;
    for (int step = 0; step < MOST_INVERSE_STEPS && goes_on(s); step++, to = opposite(to)) {
        if (!direction_step(d, s->g, to,
                            threshold > 0 ? rough_tolerance * rough_tolerance : rough_tolerance))
            s->failure = s->k->failure;
        const bool is_clear = d->sigma > 4 * threshold && (step > 0 || threshold == 0);
        if (is_clear || !(d->sigma < (1 - 1e-4) * before))
            return;
        before = d->sigma;
    }
}

/* Drops the weakest direction if it counts as null, and else notes its singular value. */
static bool drop_weakest(search *s, direction *d)
{
    rsmar_setup *const setup = s->setup;
    if (!isinf(d->sigma))
        approach_weakest(s, d);
    setup->sigma = d->sigma;
    if (isinf(d->sigma) || !goes_on(s))
        return false;
    const smallness size = smallness_of(s, d);
    const bool is_null = may_be_null(size, s->tolerance);
    if (is_close_call(size, is_null, s->tolerance))
        setup->remarks |= RSMAR_WARNING_CLOSE_RANK;
    if (!is_null || !take_room(s))
        return false;
    setup->dropped = fmax(setup->dropped, d->sigma);
    for (side here = RIGHT; here <= (setup->is_one_null_space ? RIGHT : LEFT); here++)
        (void)subspace_add(s->g->null[here], s->space, &setup->memory, d->vector[here]);
    return true;
}

static void complete(search *s, direction *d)
{
    const bool has_two = !s->setup->is_one_null_space;
    if (has_two)
        match_left(s);
    settle_structure(s);
    const bool may_be_complete = s->g->null[RIGHT]->count > 0 && !s->setup->units.is_graded;
    if (!(may_be_complete && goes_on(s) && probe(s, d, missing_chance))) {
        while (try_random(s, RIGHT))
            continue;
        if (has_two)
            match_left(s);
        settle_structure(s);
        if (goes_on(s) && !probe(s, d, rough_tolerance))
            s->failure = s->k->failure;
    }
    while (goes_on(s) && drop_weakest(s, d))
        if (!probe(s, d, rough_tolerance))
            s->failure = s->k->failure;
    if (goes_on(s) && (s->tolerance > 0 || s->setup->dropped > 0))
        s->setup->defect = inverse_polish(s->g, 1);
}

/* Each vector costs a solve or two, which a small system can afford more often. */
static int64_t room_for(const job *j)
{
    enum { LEAST_ROOM = 24, SMALL_ENTRIES = 200000 };
    const int64_t n = greatest(j->a.domain.global_n, 1);
    const int64_t room = greatest(LEAST_ROOM, SMALL_ENTRIES / n);
    return j->options.max_memory > 0
               ? least(room, j->options.max_memory / 8 / (int64_t)sizeof(double) / n)
               : room;
}

rsmar_stop find_null_spaces(rsmar_setup *setup, pseudoinverse *g, krylov *k)
{
    enum { VECTORS = 4 };
    const rsmar_options *const o = &k->job->options;
    SCOPED_ARENA(memory, k->job->work);
    double *v[VECTORS];
    direction d;
    if (!vectors_new(&g->a->range, &memory, v, VECTORS) || !direction_new(&d, g->a, &memory))
        return RSMAR_STOP_NOT_FINITE;
    search s = {setup, g,    k,    &g->a->range, o->rank_tolerance, room_for(k->job), 10,
                v[0],  v[1], v[2], v[3]};
    const int64_t given[] = {try_given(&s, RIGHT, o->null_space, o->null_count),
                             try_given(&s, LEFT, o->left_null_space, o->left_null_count)};
    try_constant(&s, RIGHT);
    if (!setup->is_one_null_space)
        try_constant(&s, LEFT);
    complete(&s, &d);
    const int64_t nullity = g->null[RIGHT]->count;
    const int64_t shared = setup->is_one_null_space ? given[RIGHT] : 0;
    if ((o->null_count > 0 && given[RIGHT] < nullity) ||
        (o->left_null_count > 0 && given[LEFT] + shared < nullity))
        setup->remarks |= RSMAR_WARNING_INCOMPLETE_NULL_SPACE;
    if (goes_on(&s))
        setup->state = SETUP_READY;
    return failed(memory.work) ? RSMAR_STOP_NOT_FINITE : s.failure;
}
