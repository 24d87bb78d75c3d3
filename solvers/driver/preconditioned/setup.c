#include "driver/preconditioned/setup.h"

#include <stdlib.h>
#include <string.h>

rsmar_setup *rsmar_setup_new(void)
{
    return calloc(1, sizeof(rsmar_setup));
}

void rsmar_setup_free(rsmar_setup *setup)
{
    if (!setup)
        return;
    setup->memory.work = NULL; /* that of a solve which has ended */
    arena_free(&setup->memory);
    free(setup);
}

void setup_adopt(rsmar_setup *s, job *j)
{
    const double signature[] = {(double)j->a.range.n, j->signature, j->options.rank_tolerance,
                                j->options.null_count + 0x1p31 * j->options.left_null_count};
    double changes[2] = {s->state == SETUP_EMPTY};
    for (size_t i = 0; i < sizeof signature / sizeof *signature; i++)
        changes[0] += signature[i] != s->signature[i];
    reduce(j->work, changes, 1);
    s->memory.work = j->work;
    j->work->held += s->memory.bytes;
    if (changes[0] == 0)
        return;
    arena_free(&s->memory);
    *s = (rsmar_setup){.memory = {j->work}, .sigma = INFINITY};
    memcpy(s->signature, signature, sizeof signature);
    units_measure(&s->units, &j->a, &s->memory);
}
