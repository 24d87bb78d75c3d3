/* What the plug-in keeps for a KSP. */
#ifndef RSMAR_PETSC_ADAPTER_H
#define RSMAR_PETSC_ADAPTER_H

#include "rsmar.h"

#include <petsc/private/kspimpl.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "the rsmar plug-in needs a PETSc with real double-precision scalars"
#endif

#if PETSC_VERSION_GE(3, 23, 0)
typedef PetscOptionItems option_items;
#else
typedef PetscOptionItems *option_items;
#endif

#if PETSC_VERSION_LT(3, 24, 0)
#define KSP_CONVERGED_RTOL_NORMAL_EQUATIONS KSP_CONVERGED_RTOL_NORMAL
#endif

/* What earlier solves have found, and for which operator. */
typedef struct {
    rsmar_setup *setup;
    PetscObjectId id;
    PetscObjectState state;
    MatNullSpace null_space[2]; /* only compared */
    bool is_transposed;
    uint32_t warned;
} memory;

typedef PetscErrorCode (*solve_hook)(KSP ksp, Vec b, Vec x, void *context);

typedef struct {
    rsmar_options options;
    rsmar_result result; /* of the last solve */
    Vec iterate;         /* the one that monitors are being shown, if any */
    memory kept;

    /* KSPSolve takes a given null space off b, right or wrong, and only its hook sees b before. */
    Vec whole_b;
    solve_hook users_hook;
} adapter;

PetscErrorCode adapter_set_up(KSP ksp);
PetscErrorCode adapter_solve(KSP ksp);

#endif
