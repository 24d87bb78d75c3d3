/* What the plug-in's test programs share. A failed check exits nonzero. */
#ifndef TESTS_PETSC_REQUIRE_H
#define TESTS_PETSC_REQUIRE_H

#include "rsmar_petsc.h"

#include <stdbool.h>

#define REQUIRE(condition) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s", #condition)

#if PETSC_VERSION_GE(3, 24, 0)
#define LEAST_SQUARES KSP_CONVERGED_RTOL_NORMAL_EQUATIONS
typedef PetscErrorCodeFn *operation;
#else
#define LEAST_SQUARES KSP_CONVERGED_RTOL_NORMAL
typedef void (*operation)(void);
#endif

static inline PetscErrorCode assemble(Vec v)
{
    PetscCall(VecAssemblyBegin(v));
    return VecAssemblyEnd(v);
}

#endif
