/* Fails if CHOLMOD's headers and its library are of different versions. */
#include <cholmod.h>
#include <stdio.h>

int main(void)
{
    int library[3];
    cholmod_l_version(library);
    if (library[0] == CHOLMOD_MAIN_VERSION && library[1] == CHOLMOD_SUB_VERSION)
        return 0;
    fprintf(stderr,
            "SuiteSparse's headers are those of CHOLMOD %d.%d, but its library is CHOLMOD %d.%d.\n"
            "Set DEPENDENCY_PREFIX to a folder whose include/ and lib/ hold one version.\n",
            CHOLMOD_MAIN_VERSION, CHOLMOD_SUB_VERSION, library[0], library[1]);
    return 1;
}
