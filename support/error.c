#include "support/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void append(error *e, const char *format, va_list arguments)
{
    const size_t used = strlen(e->message);
    vsnprintf(e->message + used, sizeof e->message - used, format, arguments);
}

void error_set(error *e, exit_status status, const char *format, ...)
{
    *e = (error){.status = status};
    va_list arguments;
    va_start(arguments, format);
    append(e, format, arguments);
    va_end(arguments);
}

void error_append(error *e, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append(e, format, arguments);
    va_end(arguments);
}

void error_set_place(error *e, const char *format, ...)
{
    const error cause = *e;
    e->message[0] = '\0';
    va_list arguments;
    va_start(arguments, format);
    append(e, format, arguments);
    va_end(arguments);
    error_append(e, ": %s", cause.message);
}

void warn(const char *format, ...)
{
    error line = {0};
    va_list arguments;
    va_start(arguments, format);
    append(&line, format, arguments);
    va_end(arguments);
    for (char *c = line.message; *c; c++)
        if ((unsigned char)*c < ' ' && *c != '\n')
            *c = '?';
    fflush(stdout);
    fprintf(stderr, "rsmar: %s\n", line.message);
}

exit_status error_print(const error *e)
{
    warn("%s", e->message);
    return e->status;
}
