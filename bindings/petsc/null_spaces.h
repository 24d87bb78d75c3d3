/* What is known of a Mat's null spaces: from the user, and from earlier solves. */
#ifndef RSMAR_PETSC_NULL_SPACES_H
#define RSMAR_PETSC_NULL_SPACES_H

#include "adapter.h"

/* Of the operator that is solved with, which may be A', and of its transpose. */
PetscErrorCode null_spaces_of(KSP ksp, Mat a, MatNullSpace found[2]);
/* This rank's slices, one after another, for PetscFree. */
PetscErrorCode null_vectors(MatNullSpace space, PetscInt n, double **vectors, int32_t *count);
/* Starts the adapter's memory afresh if the operator is not the one that it is for. */
PetscErrorCode recall_operator(KSP ksp, Mat a);
/* Prints the last solve's warnings, each once for an operator. */
PetscErrorCode print_warnings(KSP ksp);

#endif
