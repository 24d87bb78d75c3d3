#include "sparse/jacobi.h"

#include "sparse/equilibrate.h"

bool jacobi_new(const sparse *a, const linear_map *map, arena *memory, jacobi *m)
{
    const double small = 0x1p-10;
    SCOPED_ARENA(scratch, memory->work);
    units u;
    *m = (jacobi){map->domain.n, vector_new(&map->domain, memory)};
    if (!equilibrate(a, map, &scratch, &u))
        return false;
    for (int64_t i = 0; i < m->n; i++) {
        const double diagonal = csr_diagonal(&a->rows[RIGHT], i);
        const double scale = u.scale[LEFT][i] * u.scale[RIGHT][i];
        m->inverse[i] = fabs(diagonal) * scale < small
                            ? scale
                            : 1 / (a->is_symmetric ? fabs(diagonal) : diagonal);
    }
    return true;
}

int jacobi_apply(void *context, const double *x, double *y)
{
    const jacobi *const m = context;
    for (int64_t i = 0; i < m->n; i++)
        y[i] = m->inverse[i] * x[i];
    return 0;
}
