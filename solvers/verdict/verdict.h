/* Evidence in; error estimate, stop reason, remarks and message out. */
#ifndef RSMAR_VERDICT_H
#define RSMAR_VERDICT_H

#include "verdict/error.h"

/* What a route has found. Norms are in the scale of goal.a. */
typedef struct {
    rsmar_method method;
    const char *preconditioner;
    rsmar_stop stop; /* as the route saw it, before any doubt */
    goal goal;
    norms norms; /* a_r is the one that the route drove to zero */
    double a_residual, transpose_residual;

    double error;     /* of x, absolute; INFINITY if the route cannot tell */
    double null_part; /* the share of that which may lie in the null space unseen */
    double sigma;     /* the least nonzero singular value, or INFINITY */
    int64_t nullity;  /* negative if it was not found */
    rsmar_structure structure;
    bool lifted;
    bool in_range;             /* x - x0 is in the range of A or of A', as built or by the lift */
    bool needs_range_symmetry; /* to be the nearest */
    uint32_t remarks;
} evidence;

/* Sets all of the result but its counts of work, and its ||A||. */
void judge(const evidence *e, const rsmar_options *options, rsmar_result *result);
/* The same for a b with noise, where no error can be known. */
void judge_regularised(const evidence *e, rsmar_result *result);

/* Judges the x of a result again, now that its distance from a surer one is known. */
void judge_against(const rsmar_result *surer, double distance, double surer_norm,
                   bool met_tolerance, const rsmar_options *options, rsmar_result *result);

/* For a search for a basis, which ended with `stop`, or 0 if it found all. */
void judge_basis(rsmar_stop stop, int64_t count, uint32_t warnings, rsmar_result *result);

/* Ends a solve for a reason that leaves nothing known about x. */
void give_up(rsmar_stop stop, rsmar_result *result);
/* A result before any solve. */
rsmar_result blank_result(rsmar_method method);
/* Returns `status`. `message` may be NULL, for that of the status. */
rsmar_status refuse_call(rsmar_result *result, rsmar_status status, const char *message);

/* Whether r is large enough, beside its rounding, to be seen in the null space of A'. */
bool shows_left_null(const evidence *e);
/* Whether a success took for null a residual that may as well lie along the next singular values
 * of a spectrum that has already fallen far. */
bool may_hide_direction(const rsmar_result *result);

/* A success of the kind that these norms show. */
rsmar_stop success_by(const goal *g, const norms *n);
/* From ||A' z|| / ||A||, or the angle to the null space of A', for a unit null vector z of A. */
rsmar_structure structure_by(double left_defect);

#endif
