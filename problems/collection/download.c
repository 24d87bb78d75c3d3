#include "problems/collection/collection.h"
#include "problems/formats/formats.h"
#include "support/numbers.h"
#include "support/progress.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <unistd.h>

enum { ATTEMPTS = 3, FIRST_PAUSE_MICROSECONDS = 400000, MOST_REDIRECTS = 8, STALL_SECONDS = 30 };

static size_t receive(char *data, size_t size, size_t count, void *context)
{
    text *const bytes = context;
    const size_t length = bytes->length + size * count;
    if (length > MOST_FILE_BYTES ||
        (length >= bytes->capacity && 2 * (double)length > memory_available()))
        return 0;
    text_append(bytes, data, size * count);
    return size * count;
}

static int report(void *context, curl_off_t total, curl_off_t done, curl_off_t to_send,
                  curl_off_t sent)
{
    (void)to_send, (void)sent;
    progress_show(context, (double)done / 1e3, (double)total / 1e3, "kB",
                  total > 0 ? (double)done / (double)total : 0);
    return 0;
}

static void configure(CURL *curl, const char *url)
{
    int64_t patience = 0;
    if (!parse_count(getenv("RSMAR_TIMEOUT"), &patience) || patience < 1 || patience > 86400)
        patience = STALL_SECONDS;
    curl_easy_setopt(curl, CURLOPT_URL, url);
#if CURL_AT_LEAST_VERSION(7, 85, 0)
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https,file");
    curl_easy_setopt(curl, CURLOPT_REDIR_PROTOCOLS_STR, "http,https");
#else
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS, CURLPROTO_HTTP | CURLPROTO_HTTPS | CURLPROTO_FILE);
    curl_easy_setopt(curl, CURLOPT_REDIR_PROTOCOLS, CURLPROTO_HTTP | CURLPROTO_HTTPS);
#endif
    curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(curl, CURLOPT_MAXREDIRS, (long)MOST_REDIRECTS);
    curl_easy_setopt(curl, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "rsmar/" RSMAR_VERSION);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)patience);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, (long)patience);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 100L);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, report);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    if (getenv("SSL_CERT_FILE"))
        curl_easy_setopt(curl, CURLOPT_CAINFO, getenv("SSL_CERT_FILE"));
}

static bool may_pass(CURLcode code, long reply)
{
    if (code == CURLE_HTTP_RETURNED_ERROR)
        return reply >= 500 || reply == 408 || reply == 429;
    return code == CURLE_OPERATION_TIMEDOUT || code == CURLE_PARTIAL_FILE ||
           code == CURLE_RECV_ERROR || code == CURLE_SEND_ERROR || code == CURLE_GOT_NOTHING ||
           code == CURLE_COULDNT_CONNECT || code == CURLE_HTTP2_STREAM;
}

/* Our own words for the common causes, since curl's change from release to release. */
static const char *cause_in_words(pool *memory, CURLcode code, long reply)
{
    switch (code) {
    case CURLE_HTTP_RETURNED_ERROR:
        return format(memory, "the server answered %ld", reply);
    case CURLE_PARTIAL_FILE:
        return "the download was cut off";
    case CURLE_PEER_FAILED_VERIFICATION:
        return "the server's certificate is not trusted";
    case CURLE_UNSUPPORTED_PROTOCOL:
        return "the address, or one that it redirects to, is not HTTP or HTTPS";
    case CURLE_WRITE_ERROR:
        return "too large for the memory available";
    default:
        return curl_easy_strerror(code);
    }
}

static void release(void *curl)
{
    curl_easy_cleanup(curl);
}

download_outcome download(const collection *c, const char *resource, text *bytes, error *e)
{
    SCOPED_POOL(memory);
    const char *const url = format(&memory, "%s/%s", c->mirror, resource);
    if (c->offline && !starts_with(url, "file:")) {
        error_set(e, UNAVAILABLE, "not in the cache, and --offline forbids a download");
        return DOWNLOAD_FAILED;
    }
    CURL *const curl = pool_adopt(&memory, curl_easy_init(), release);
    char *const detail = NEW(&memory, char, CURL_ERROR_SIZE);
    progress shown = progress_start(resource);
    configure(curl, url);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, detail);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, bytes);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, &shown);

    CURLcode code = CURLE_OK;
    long reply = 0;
    for (unsigned attempt = 0; attempt == 0 || (attempt < ATTEMPTS && may_pass(code, reply));
         attempt++) {
        usleep(attempt * FIRST_PAUSE_MICROSECONDS);
        bytes->length = 0;
        *text_reserve(bytes, 0) = '\0';
        code = curl_easy_perform(curl);
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply);
    }
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, NULL);
    progress_end(&shown);
    if (code == CURLE_OK)
        return DOWNLOADED;
    error_set(e, UNAVAILABLE, "%s: %s", url, cause_in_words(&memory, code, reply));
    if (*detail && code != CURLE_HTTP_RETURNED_ERROR)
        error_append(e, " (%s)", detail);
    return code == CURLE_FILE_COULDNT_READ_FILE || reply == 404 || reply == 410 ? NOT_THERE
                                                                                : DOWNLOAD_FAILED;
}
