/* HTML and XML in which text stays text. */
#ifndef SUPPORT_MARKUP_H
#define SUPPORT_MARKUP_H

#include "support/text.h"

/* Appends the template, with each %s replaced by an escaped string. It knows no other format. */
PRINTS(2) void markup_add(text *t, const char *template, ...);
/* A file's path as part of a URL. */
const char *url_path(pool *memory, const char *path);

#endif
