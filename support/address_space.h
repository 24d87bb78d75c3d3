/* Working under a limit on address space, as `ulimit -v` sets.
 *
 * OpenBLAS maps a large buffer for each thread as it loads, and one for each caller later, and
 * tries for ever if there is no room. So the number of threads is settled before it loads, and the
 * callers' buffers are taken before anything else can use the room. */
#ifndef SUPPORT_ADDRESS_SPACE_H
#define SUPPORT_ADDRESS_SPACE_H

/* For RUN_BEFORE_LIBRARIES. If there is a limit, it starts the program again with as many threads
 * as fit; or ends it, if none does. */
void fit_threads_to_limit(int count, char **words, char **environment);

/* Call once, when the libraries have started. */
void reserve_for_threads(void);

#endif
