/* MT19937 (Matsumoto and Nishimura 1998). With MATLAB_SEED it is MATLAB's default `rand`. */
#ifndef PROBLEMS_RANDOM_H
#define PROBLEMS_RANDOM_H

#include <stdint.h>

enum { TWISTER_WORDS = 624, MATLAB_SEED = 5489 };

typedef struct {
    uint32_t word[TWISTER_WORDS];
    uint32_t next;
} twister;

twister twister_start(uint32_t seed);
/* In [0, 1), with 53 random bits. */
double twister_uniform(twister *t);
/* Standard normal, by the method of Box and Muller (1958). */
double twister_normal(twister *t);
/* Standard normal too, as MATLAB's `randn` draws them: by the ziggurat of Marsaglia and Tsang
 * (2000). */
void twister_randn(twister *t, double *z, int64_t count);

#endif
