#include "support/markup.h"

#include <ctype.h>
#include <stdarg.h>
#include <string.h>

static void add_escaped(text *t, const char *string)
{
    const size_t length = strlen(string);
    for (size_t i = 0, valid = 0; i < length; i++) {
        if (i >= valid)
            valid = i + valid_utf8_length(string + i, length - i);
        if (strchr("<>&\"'\n\t", string[i]))
            text_printf(t, "&#%d;", string[i]);
        else if (i == valid || (unsigned char)string[i] < ' ')
            text_add(t, "?");
        else
            text_append(t, string + i, 1);
    }
}

void markup_add(text *t, const char *template, ...)
{
    va_list arguments;
    va_start(arguments, template);
    for (const char *slot; (slot = strstr(template, "%s")); template = slot + 2) {
        text_append(t, template, (size_t)(slot - template));
        add_escaped(t, va_arg(arguments, const char *));
    }
    text_add(t, template);
    va_end(arguments);
}

const char *url_path(pool *memory, const char *path)
{
    text url = {memory};
    text_add(&url, "");
    for (const unsigned char *c = (const unsigned char *)path; *c; c++)
        text_printf(&url, *c < 128 && (isalnum(*c) || strchr("/-._~", *c)) ? "%c" : "%%%02X", *c);
    return url.data;
}
