/* Manners in a process that is not ours, and that may share our BLAS. */
#ifndef BINDINGS_GUEST_H
#define BINDINGS_GUEST_H

/* Around each call of the libraries, from any thread. OpenBLAS's pthread build is held to one
 * thread while any call lasts, and then gets the host's setting back. */
void guest_enter(void);
void guest_leave(void);

#endif
