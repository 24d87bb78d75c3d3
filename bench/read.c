/* usage: read FILE
 * Reads a matrix, and prints its nonzeros and the peak memory in kB. */
#include "problems/formats/formats.h"
#include "support/files.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    SCOPED_POOL(memory);
    matrix a;
    text status = {&memory};
    error e;
    if (argc != 2)
        return BAD_INPUT;
    if (!read_matrix(&memory, argv[1], (selection){THE_MATRIX}, &a, &e) ||
        !read_file("/proc/self/status", SIZE_MAX, &status, &e))
        return (int)error_print(&e);
    const char *const peak = strstr(status.data, "VmHWM:");
    printf("%" PRId64 " %ld\n", nonzeros(&a), peak ? strtol(peak + strlen("VmHWM:"), NULL, 10) : 0);
    return DONE;
}
