/* LaTeX in which text stays text, and the symbols that labels share with it. */
#ifndef SUPPORT_TEX_H
#define SUPPORT_TEX_H

#include "support/text.h"

void tex_add_plain(text *t, const char *string);
/* With `has_math`, what stands between two dollar signs is kept as it is. */
void tex_add_label(text *t, const char *label, bool has_math);
/* Why pdflatex, with no further package, would stop at that label; or NULL. */
const char *tex_obstacle(pool *memory, const char *label, bool has_math);

/* The dollar sign that closes the mathematics which opens at `start`, or NULL if none opens there.
 */
const char *end_of_math(const char *start);
/* The character for a command such as "alpha", or NULL. */
const char *tex_symbol(const char *command);

#endif
