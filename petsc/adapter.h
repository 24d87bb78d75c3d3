/* What the plug-in keeps for a KSP. */
#ifndef RSMAR_PETSC_ADAPTER_H
#define RSMAR_PETSC_ADAPTER_H

#include "rsmar.h"

#include <petsc/private/kspimpl.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "the rsmar plug-in needs a PETSc with real double-precision scalars"
#endif

typedef struct {
    rsmar_options options;
    rsmar_result result; /* of the last solve */
    Vec iterate;         /* the one that monitors are being shown, if any */
} adapter;

PetscErrorCode adapter_set_up(KSP ksp);
PetscErrorCode adapter_solve(KSP ksp);

#endif
