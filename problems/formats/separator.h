/* Which character parts the cells of a table. */
#ifndef PROBLEMS_SEPARATOR_H
#define PROBLEMS_SEPARATOR_H

#include "problems/formats/formats.h"

#define DIGITS "0123456789"

typedef struct {
    char *words;
    int64_t number;
} text_line;

typedef struct {
    text_line *lines;
    int64_t count;
} line_list;

/* A semicolon, a tab or a comma; or ' ' for any run of blanks and tabs. There must be a line. */
bool find_separator(const line_list *all, const selection *wanted, char *separator, error *e);

/* Past the blanks before a cell. */
char *cell_start(char *at, char separator);
/* The next separator outside quotes, or the end of the line. */
char *cell_end(char *start, char separator);

#endif
