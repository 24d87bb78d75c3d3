/* cmocka, and assertions that say which case failed. */
#ifndef TESTS_CHECK_H
#define TESTS_CHECK_H

#include "support/dense.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define expect(condition, ...)                                                                     \
    ((condition) ? (void)0 : (print_error(__VA_ARGS__), print_error("\n"), fail()))
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define TEST(name) static void name(__attribute__((unused)) void **state)
#define FOR_EACH_METHOD(m) for (rsmar_method m = RSMAR_GMRES; rsmar_method_describe(m); (m)++)

static inline const char *name_of(rsmar_method m)
{
    return m == RSMAR_AUTOMATIC ? "automatic" : rsmar_method_describe(m)->name;
}

static inline rsmar_options options_for(rsmar_method m)
{
    rsmar_options options;
    rsmar_options_init(&options);
    options.method = m;
    return options;
}

static inline bool suits(rsmar_method m, family kind)
{
    return m == RSMAR_AUTOMATIC || !rsmar_method_describe(m)->needs_symmetry ||
           kind == SEMIDEFINITE || kind == INDEFINITE;
}

static inline rsmar_result solve_dense(const dense *a, const double *b, double *x,
                                       const rsmar_options *options)
{
    const rsmar_operator op = dense_operator(a);
    rsmar_result result;
    assert_int_equal(rsmar_solve(&op, b, x, options, &result), RSMAR_OK);
    return result;
}

#endif
