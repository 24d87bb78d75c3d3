/* Decimal numbers, read and written fast and correctly rounded, by C++'s libraries. */
#ifndef SUPPORT_DECIMAL_H
#define SUPPORT_DECIMAL_H

#ifdef __cplusplus
extern "C" {
#endif

/* Reads the longest number at the start of [first, last), and returns its end; or `first`. It takes
 * no plus sign, and does take nan and inf. */
const char *decimal_read(const char *first, const char *last, double *value);

enum { DECIMAL_BYTES = 32 };
/* Writes what %.17g would, with no NUL, and returns its end. */
char *decimal_write(char *out, double value);

#ifdef __cplusplus
}
#endif
#endif
