/* Whether a vector is null, by how nearly the sums in its product with A cancel. The same product
 * with random signs shows how large they would be if they did not. */
#ifndef RSMAR_NULL_TEST_H
#define RSMAR_NULL_TEST_H

#include "core/linear_map.h"

/* The mean fraction by which the entries of A' b fail to cancel. */
double null_defect_of_b(linear_map *a, const double *b);

/* The warnings on the null vectors in the options. `nullity` is negative if it is not known. */
uint32_t check_given_vectors(linear_map *a, const rsmar_options *o, int64_t nullity);

#endif
