/* What must be known of A before a preconditioned solve can give A^+ b. */
#ifndef RSMAR_SETUP_H
#define RSMAR_SETUP_H

#include "driver/preconditioned/krylov.h"

typedef enum { SETUP_EMPTY, SETUP_READY, SETUP_TOO_LARGE } setup_state;

struct rsmar_setup {
    arena memory;
    setup_state state;
    double signature[4]; /* of the operator and options that it is for */
    units units;
    preconditioner_traits traits;

    subspace null[2];
    bool is_one_null_space; /* null[RIGHT] serves both sides */
    rsmar_structure structure;
    double defect;  /* the largest ||A z|| or ||A' z||, beyond what is dropped */
    double dropped; /* the largest singular value that counts as zero */
    double sigma;   /* the least that does not */
    uint32_t remarks;
};

/* Empties s, unless it is complete and for this job. Its memory then belongs to the job's work. */
void setup_adopt(rsmar_setup *s, job *j);

/* Fills in s, and g's null spaces. Returns why it could not, or 0. */
rsmar_stop find_null_spaces(rsmar_setup *s, pseudoinverse *g, krylov *k);

#endif
