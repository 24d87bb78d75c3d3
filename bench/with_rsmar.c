/* usage: with_rsmar METHOD M STEPS
 * Takes the steps with no history, and prints the seconds and ||r|| / ||b||.
 * MINRES gets the Neumann Laplacian, and the others the convection-diffusion matrix. */
#include "bench/system.h"
#include "support/progress.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    SCOPED_POOL(memory);
    rsmar_options options;
    rsmar_options_init(&options);
    if (argc != 4 || rsmar_method_find(argv[1], &options.method) != RSMAR_OK)
        return BAD_INPUT;
    options.max_iterations = strtol(argv[3], NULL, 10);
    options.stop_at_floor = options.lift = false;
    problem p;
    const double *const b = build_system(
        &memory, options.method == RSMAR_MINRES ? &neumann_laplacian : &convection_diffusion,
        strtod(argv[2], NULL), RHS_CONSISTENT, &p);
    double *const x = NEW(&memory, double, p.a.csr.rows);
    rsmar_operator a;
    rsmar_result result;
    rsmar_csr_operator(&p.a.csr, &a);
    const double started = seconds_now();
    if (rsmar_solve(&a, b, x, &options, &result) != RSMAR_OK ||
        result.iterations != options.max_iterations)
        return NOT_MET;
    printf("%g %g\n", seconds_now() - started, result.residual / vector_length(b, a.rows));
    return DONE;
}
