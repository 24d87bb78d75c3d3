/* Growing strings, and text as editors save it. */
#ifndef SUPPORT_TEXT_H
#define SUPPORT_TEXT_H

#include "support/pool.h"

/* Start from {memory}. After any append, data is followed by a NUL. */
typedef struct {
    pool *memory;
    char *data;
    size_t length, capacity;
} text;

/* Room for `extra` more bytes and a NUL. */
char *text_reserve(text *t, size_t extra);
void text_append(text *t, const void *bytes, size_t length);
void text_add(text *t, const char *string);
PRINTS(2) void text_printf(text *t, const char *format, ...);
PRINTS(2) char *format(pool *memory, const char *format, ...);
/* With a semicolon between them. Either may be NULL, and then it is the other. */
const char *joined(pool *memory, const char *first, const char *second);
/* A copy that lasts as long as the pool. NULL stays NULL. */
const char *copy_of(pool *memory, const char *string);

/* Drops a byte-order mark, turns UTF-16 and UTF-32 into UTF-8, and ends every line with \n. */
bool text_decode(text *t, error *e);
/* The offset of the first byte that is not valid UTF-8, or the length. */
size_t valid_utf8_length(const char *bytes, size_t length);

/* Cuts the next line out of the string at *cursor. NULL at the end. */
char *next_line(char **cursor);
/* Cuts out the next word between blanks. NULL at the end. */
char *next_word(char **cursor);

bool same(const char *a, const char *b);
bool starts_with(const char *string, const char *prefix);
bool ends_with(const char *string, const char *suffix);

typedef struct {
    const char *key, *value;
} text_pair;

typedef struct {
    const char **names;
    size_t count;
} name_list;
/* In any letter case. */
bool is_listed(const name_list *list, const char *name);
/* As a filter, an empty list stands for all. */
bool filter_admits(const name_list *filter, const char *name);

/* As strcmp, but with numbers by their value: "Figure 2" comes before "Figure 10". */
int natural_order(const char *a, const char *b);

/* Edits, ignoring case, that turn one word into the other. */
size_t spelling_distance(const char *a, const char *b);
/* Adds to the message the choice nearest `word`, or all of them if none is near. */
void suggest(error *e, const char *word, const char *const *choices, size_t count);

#endif
