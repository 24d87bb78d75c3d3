/* usage: read FILE
 * Reads a matrix, and prints its nonzeros. */
#include "problems/formats/formats.h"

#include <inttypes.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    SCOPED_POOL(memory);
    matrix a;
    error e;
    if (argc != 2)
        return BAD_INPUT;
    if (!read_matrix(&memory, argv[1], (selection){THE_MATRIX}, &a, &e))
        return (int)error_print(&e);
    printf("%" PRId64 "\n", nonzeros(&a));
    return DONE;
}
