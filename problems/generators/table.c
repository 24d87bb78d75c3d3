#include "problems/generators/generators.h"

const generator *const generators[] = {&convection_diffusion,
                                       &neumann_laplacian,
                                       &random_range_symmetric,
                                       &neumann_jumps,
                                       &stokes,
                                       &gravity,
                                       &shaw,
                                       &phillips,
                                       &blur,
                                       NULL};
