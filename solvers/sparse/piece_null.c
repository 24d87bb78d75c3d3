#include "sparse/piece_null.h"

#include "driver/preconditioned/setup.h"
#include "verdict/levels.h"

/* For a route that can project but has no basis. Random vectors go on until one adds nothing. */
static rsmar_stop gather(piece *p, side s, double most_entries, arena *memory, subspace *z)
{
    const space *const here = map_space(&p->map, s);
    double *v[2];
    *z = (subspace){0};
    if (!vectors_new(here, memory, v, 2))
        return RSMAR_STOP_MEMORY_LIMIT;
    for (uint64_t seed = 1; z->count < here->n && !failed(memory->work); seed++) {
        vector_randomize(here, v[0], seed);
        subspace_remove(z, here, v[0], NULL);
        vector_zero(here, v[1]);
        inverse_project(&p->route.inverse, s, v[0], v[1]);
        const double length = vector_norm(here, v[1]);
        const double nullity = (double)z->count + 3 * length * length; /* on average */
        if (!(length > missing_chance))
            break;
        if (nullity * (double)here->n > most_entries)
            return RSMAR_STOP_MEMORY_LIMIT;
        (void)subspace_add(z, here, memory, v[1]);
    }
    return (rsmar_stop)0;
}

/* A solve with a random b shows which route works. */
rsmar_stop piece_null_space(piece *p, side s, double most_entries, arena *memory, subspace *z,
                            uint32_t *remarks)
{
    double *const b = vector_new(&p->map.range, memory);
    double *const x = vector_new(&p->map.domain, memory);
    if (!all_well(memory->work))
        return RSMAR_STOP_MEMORY_LIMIT;
    vector_randomize(&p->map.range, b, 0);
    const outcome out = piece_solve(p, &(task){b, NULL, x});
    const rsmar_setup *const setup = p->route.setup;
    *remarks |= out.findings.remarks & RSMAR_WARNING_CLOSE_RANK;
    if (out.stop || (setup && setup->state != SETUP_READY))
        return out.stop ? out.stop : RSMAR_STOP_MEMORY_LIMIT;
    if (!setup && !p->route.inverse.null[s])
        return gather(p, s, most_entries, memory, z);
    *z = setup ? setup->null[setup->is_one_null_space ? RIGHT : s] : *p->route.inverse.null[s];
    return (double)(z->count * map_space(&p->map, s)->n) > most_entries ? RSMAR_STOP_MEMORY_LIMIT
                                                                        : (rsmar_stop)0;
}
