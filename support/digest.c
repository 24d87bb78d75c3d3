#include "support/digest.h"

#include <nettle/base16.h>
#include <nettle/version.h>

digest digest_finish(struct sha256_ctx *state)
{
    uint8_t bytes[SHA256_DIGEST_SIZE];
    digest result = {{0}};
#if NETTLE_VERSION_MAJOR >= 4
    sha256_digest(state, bytes);
#else
    sha256_digest(state, sizeof bytes, bytes);
#endif
    base16_encode_update(result.hex, sizeof bytes, bytes);
    return result;
}

digest digest_of(const void *bytes, size_t length)
{
    struct sha256_ctx state;
    sha256_init(&state);
    sha256_update(&state, length, bytes);
    return digest_finish(&state);
}
