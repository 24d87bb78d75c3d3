/* A study's requirements.txt, with which a referee installs the versions that its author had. */
#ifndef EXPERIMENTS_REQUIREMENTS_H
#define EXPERIMENTS_REQUIREMENTS_H

#include "support/error.h"

/* Beside it goes the version of Python, for the workflow. A file that exists is kept. */
bool write_requirements(const char *folder, error *e);

#endif
