/* Octave and MATLAB leave a function by a C++ exception, after an error or Ctrl-C. One that flew
 * through the libraries would leak all that they hold, so it is caught and thrown again later. */
#ifndef BINDINGS_OCTAVE_GUARD_H
#define BINDINGS_OCTAVE_GUARD_H

#ifdef __cplusplus
extern "C" {
#endif

/* Returns what the work threw, or NULL. */
void *guarded(void (*work)(void *), void *context);
/* Returns only if `thrown` is NULL. */
void throw_again(void *thrown);

#ifdef __cplusplus
}
#endif
#endif
