/* A program of release 1.0.0: it knows only that header, and guards the bytes around its structs.
 */
#include "rsmar.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define REQUIRE(condition) ((condition) ? 0 : printf("line %d: %s\n", __LINE__, #condition))

static int count_step(void *context, const rsmar_iterate *iterate)
{
    return iterate->iteration != (*(int64_t *)context)++;
}

static int check_method(rsmar_method method, const rsmar_operator *a)
{
    const double b[] = {3, 0, 0};
    const double x0[] = {1, 1, 1};
    double x[3];
    int64_t shown = 0;
    struct {
        rsmar_options options;
        uint64_t first_guard;
        rsmar_result result;
        uint64_t second_guard;
    } held;
    memset(&held, 0xFF, sizeof held);
    rsmar_options_init(&held.options);
    held.options.method = method;
    held.options.x0 = x0;
    held.options.monitor = count_step;
    held.options.monitor_context = &shown;
    const rsmar_result *const r = &held.result;
    return REQUIRE(rsmar_solve(a, b, x, &held.options, &held.result) == RSMAR_OK) ||
           REQUIRE(held.first_guard == UINT64_MAX && held.second_guard == UINT64_MAX) ||
           REQUIRE(r->converged && r->stop == RSMAR_STOP_LEAST_SQUARES && shown > 1) ||
           REQUIRE(r->consistency == RSMAR_INCONSISTENT && r->nearest == RSMAR_NEAREST_YES) ||
           REQUIRE(fabs(r->residual - sqrt(3)) < 1e-12 && r->products > 0 && *r->message) ||
           REQUIRE(fabs(x[0] - 8.0 / 3) + fabs(x[1] - 2.0 / 3) + fabs(x[2] + 1.0 / 3) < 1e-12);
}

int main(void)
{
    const int64_t row_start[] = {0, 2, 5, 7};
    const int32_t column[] = {0, 1, 0, 1, 2, 1, 2};
    const double value[] = {1, -1, -1, 2, -1, -1, 1};
    const rsmar_csr matrix = {3, 3, row_start, column, value};
    rsmar_operator a;
    rsmar_method found = RSMAR_AUTOMATIC;
    int failed = REQUIRE(rsmar_csr_operator(&matrix, &a) == RSMAR_OK);
    a.structure = RSMAR_SYMMETRIC;
    for (rsmar_method m = RSMAR_AUTOMATIC; m <= RSMAR_LSMR; m++)
        failed |= check_method(m, &a);
    return failed ||
           REQUIRE(rsmar_method_find("lsqr", &found) == RSMAR_OK && found == RSMAR_LSQR) ||
           REQUIRE(rsmar_method_describe(found)->needs_transpose) ||
           REQUIRE(strcmp(rsmar_stop_name(RSMAR_STOP_ILL_CONDITIONED), "ill-conditioned") == 0) ||
           REQUIRE(rsmar_memory_needed(10, 5, NULL) > 0 && *rsmar_status_message(RSMAR_OK)) ||
           REQUIRE(*rsmar_vector_path_name(RSMAR_VECTOR_BEST) && *rsmar_version() == '1');
}
