/* Failures as values: a cause for the user, and the exit status that goes with it. */
#ifndef SUPPORT_ERROR_H
#define SUPPORT_ERROR_H

#include <stdbool.h>

#define PRINTS(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
/* NOLINTNEXTLINE(bugprone-sizeof-expression): the elements may be pointers */
#define ELEMENT_SIZE(array) (sizeof *(array))
#define COUNT(array) (sizeof(array) / ELEMENT_SIZE(array))

typedef enum { DONE = 0, NOT_MET = 1, BAD_INPUT = 2, UNAVAILABLE = 3 } exit_status;

typedef struct {
    exit_status status;
    bool unsupported; /* the input is sound, but of a kind that rsmar does not take */
    bool missing;     /* the collection could not supply something */
    char message[2048];
} error;

PRINTS(3) void error_set(error *e, exit_status status, const char *format, ...);
PRINTS(2) void error_set_place(error *e, const char *format, ...);
PRINTS(2) void error_append(error *e, const char *format, ...);

/* Each of these is false, so that `return fail(...)` ends a function that returns its success. */
#define fail(e, ...) (error_set(e, __VA_ARGS__), false)
#define refuse(e, ...) (error_set(e, BAD_INPUT, __VA_ARGS__), (e)->unsupported = true, false)
/* Puts "place: " before the message. */
#define fail_at(e, ...) (error_set_place(e, __VA_ARGS__), false)

/* Prints to standard error, with control characters made harmless. */
PRINTS(1) void warn(const char *format, ...);
/* Prints the message, and returns the status. */
exit_status error_print(const error *e);

static inline exit_status worse(exit_status a, exit_status b)
{
    return a > b ? a : b;
}

#endif
