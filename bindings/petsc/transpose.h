/* Whether solves with A' should get PCApplyTranspose, or let PCApply stand in. */
#ifndef RSMAR_PETSC_TRANSPOSE_H
#define RSMAR_PETSC_TRANSPOSE_H

#include <petscksp.h>
#include <stdbool.h>

PetscErrorCode has_useful_transpose(PC pc, Mat a, Vec model, bool *is_useful);

#endif
