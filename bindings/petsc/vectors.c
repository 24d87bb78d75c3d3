#include "vectors.h"

static PetscErrorCode can_borrow(Vec v, PetscBool *can)
{
    return PetscObjectTypeCompareAny((PetscObject)v, can, VECSEQ, VECMPI, "");
}

PetscErrorCode window_open(Vec window, const double *array)
{
    PetscBool borrows = PETSC_FALSE;
    PetscInt n = 0;
    double *entries = NULL;
    PetscCall(can_borrow(window, &borrows));
    if (borrows)
        return VecPlaceArray(window, array);
    PetscCall(VecGetLocalSize(window, &n));
    PetscCall(VecGetArray(window, &entries));
    for (PetscInt i = 0; i < n; i++)
        entries[i] = array[i];
    return VecRestoreArray(window, &entries);
}

PetscErrorCode vector_unlock(Vec v)
{
    PetscInt locks = 0;
    (void)v; /* without debugging, some releases have no locks */
    PetscCall(VecLockGet(v, &locks));
    for (; locks > 0; locks--)
        PetscCall(VecLockReadPop(v));
    return 0;
}

PetscErrorCode window_close(Vec window, double *array)
{
    PetscBool borrows = PETSC_FALSE;
    PetscInt n = 0;
    double *entries = NULL;
    PetscCall(vector_unlock(window));
    PetscCall(can_borrow(window, &borrows));
    if (borrows)
        return VecResetArray(window);
    PetscCall(VecGetLocalSize(window, &n));
    PetscCall(VecGetArray(window, &entries));
    for (PetscInt i = 0; array && i < n; i++)
        array[i] = entries[i];
    return VecRestoreArray(window, &entries);
}
