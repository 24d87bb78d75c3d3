/* usage: room FOLDER
 * Prints the bytes that control groups leave a process, whose /proc entry is mocked in FOLDER. */
#include "support/memory.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    return argc != 2 || printf("%.0f\n", control_group_room(argv[1])) < 0;
}
