/* Whether pdflatex can set the text of a config's TikZ figures and tables. */
#ifndef EXPERIMENTS_TYPESET_H
#define EXPERIMENTS_TYPESET_H

#include "experiments/model/manifest.h"

void warn_of_labels(const config *c, const manifest *run);

#endif
