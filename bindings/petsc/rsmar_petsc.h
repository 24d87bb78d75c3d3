/* librsmar's methods as PETSc KSP types. A program that loads the plug-in with -dll_append needs
 * nothing from here. */
#ifndef RSMAR_PETSC_H
#define RSMAR_PETSC_H

#include <petscksp.h>

/* Call after PetscInitialize, and before the KSP's type is set. */
PETSC_EXTERN PetscErrorCode rsmar_petsc_register(void);

#endif
