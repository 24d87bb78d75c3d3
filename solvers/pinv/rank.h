/* The rank rule: which singular values count as zero. Every back end is held to it.
 *
 * A singular value may count as zero if it is small both as A stands and once A is equilibrated. Of
 * those that may, the rank is cut at the last gap. Below what rounding alone produces, no gap is
 * needed. The user's rank tolerance takes the place of all but that last clause. */
#ifndef RSMAR_RANK_H
#define RSMAR_RANK_H

#include "rsmar.h"

/* Over the largest one: as the matrix stands, and once it is equilibrated. */
typedef struct {
    double own, equilibrated;
} singular_value;

/* What is known of a matrix, whatever b is. Singular values are absolute. */
typedef struct {
    int64_t nullity; /* negative if it was not found */
    rsmar_structure structure;
    double least_kept;           /* INFINITY if there is none, or it is not known */
    double gap_factor;           /* how much more sensitive the cut makes x */
    double below_gap, above_gap; /* those around the ones that saved digits explain */
    double other_tolerance;      /* after a close call: the rank tolerance of the other choice */
    uint32_t remarks;
    bool is_cut_scaled; /* a close call was made on the equilibrated matrix */
} spectrum;

spectrum unknown_spectrum(rsmar_structure structure);
/* Makes `sum` that of the block-diagonal matrix which has `part` as one more block. */
void spectrum_add(spectrum *sum, const spectrum *part);

/* By itself. `tolerance` is the user's rank tolerance, or 0. */
bool may_be_null(singular_value s, double tolerance);
/* How many of the least `count` of `order` singular values, which ascend, count as zero. The last
 * of them is not a candidate, and is infinite if the spectrum ends before it. */
int64_t count_null(const singular_value *ascending, int64_t count, int64_t order, double tolerance);
/* Notes a cut between two values, and whether it was a close call. */
void note_cut(spectrum *known, singular_value largest_dropped, singular_value least_kept,
              double tolerance);
/* An operator is equilibrated from a few products, which may leave a true singular value at the
 * level of rounding. Only a vector that is as null as doubles allow is then beyond doubt. */
void note_rough_scaling(spectrum *known, singular_value largest_dropped);
/* Notes that rows of noise were left out. */
void note_noise_rows(spectrum *known);
/* Whether no rule could drop it, nor entries saved with this precision explain it. */
bool is_plainly_kept(singular_value s, double tolerance, double precision);

/* From ||A' z|| / ||A||, or the angle to the null space of A', for a unit null vector z of A. */
rsmar_structure structure_by(double left_defect);

/* The rank tolerance to suggest for a matrix that was saved with this precision, and has the
 * singular values `below` and `above` next to each other; or 0, if they are no gap. */
double tolerance_in_gap(double below, double above, double precision);

#endif
