#include "experiments/plot/shades.h"

#include <math.h>
#include <stdlib.h>

enum { STOPS = 4, WHITE = 0xFFFFFF, BLACK = 0 };

/* Each gets steadily darker, so that the order also shows in grey. */
static const uint32_t ramps[][STOPS] = {{0x9BD63C, 0x1FA187, 0x365C8D, 0x3A0A4A},
                                        {0xFCC02E, 0xF5801E, 0xD2381C, 0x960F14},
                                        {0xFBC1E0, 0xF584C4, 0xDE3FA4, 0xB01284},
                                        {0xD9C8A0, 0xB39B62, 0x86702F, 0x574810}};

static uint32_t mixed(uint32_t from, uint32_t to, double share)
{
    uint32_t color = 0;
    for (int shift = 0; shift < 24; shift += 8)
        color |=
            (uint32_t)lround((1 - share) * (from >> shift & 0xFF) + share * (to >> shift & 0xFF))
            << shift;
    return color;
}

const char *shade_of(pool *memory, const variation *v, const char *color, size_t ramp)
{
    const uint32_t base = color ? (uint32_t)strtoul(color + 1, NULL, 16) : 0;
    const uint32_t of_base[STOPS] = {mixed(base, WHITE, 0.65), mixed(base, WHITE, 0.3), base,
                                     mixed(base, BLACK, 0.55)};
    const uint32_t *const stops = color ? of_base : ramps[ramp % COUNT(ramps)];
    const double at = v->ranks > 1 ? (STOPS - 1.0) * v->rank / (v->ranks - 1) : STOPS - 2;
    const int below = (int)fmin(at, STOPS - 2);
    return format(memory, "#%06X", (unsigned)mixed(stops[below], stops[below + 1], at - below));
}
