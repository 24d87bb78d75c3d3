/* What the user says of a file that could be read in several ways, and what they are told of it. */
#ifndef PROBLEMS_LAYOUT_H
#define PROBLEMS_LAYOUT_H

#include "support/error.h"

typedef enum { NOT_SAID, SAID_YES, SAID_NO } statement;
typedef enum { ANY_FORM, DENSE, TRIPLETS_FROM_0, TRIPLETS_FROM_1 } table_form;

/* Zeros leave everything to the reader. */
typedef struct {
    const char *flag; /* through which the user gives it; NULL is "layout" in a config */
    const char *file; /* for notes; with none, there are none */
    int form;         /* a table_form */
    int header, labels, decimal_comma, blanks; /* statements */
    int real_bytes;                            /* of a number in a PETSc file */
} file_layout;

/* `words` are parted by commas, and may be NULL. */
bool parse_layout(const char *words, const char *flag, file_layout *found, error *e);

/* The way to say `words`, such as "--layout dense". */
typedef struct {
    char text[80];
} layout_option;
layout_option option_for(const file_layout *l, const char *words);

/* Says on standard error what was left out or guessed. `other` is the layout of the other reading,
 * or NULL if there is none. */
PRINTS(3) void tell(const file_layout *l, const char *other, const char *format, ...);

#endif
