/* SHA-256 in hexadecimal. */
#ifndef SUPPORT_DIGEST_H
#define SUPPORT_DIGEST_H

#include <nettle/sha2.h>

typedef struct {
    char hex[2 * SHA256_DIGEST_SIZE + 1];
} digest;

digest digest_finish(struct sha256_ctx *state);
digest digest_of(const void *bytes, size_t length);

#endif
