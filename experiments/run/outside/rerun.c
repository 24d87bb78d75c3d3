#include "experiments/run/outside/rerun.h"

#include "support/text.h"

int64_t next_limit(const sampler *s, int64_t most)
{
    enum { EVERY_STEP_UP_TO = 100, GROWTH = 20 };
    const int64_t next = s->enough > s->done          ? (s->done + s->enough + 1) / 2
                         : s->done < EVERY_STEP_UP_TO ? s->done + 1
                                                      : s->done + s->done / GROWTH;
    return next < most && !s->is_probing ? next : most;
}

/* A method that repeats its last result has ended, or else rounds its limit up to a whole cycle. A
 * call with the highest limit tells which. */
sample_use judge_sample(sampler *s, int64_t limit, int64_t most, digest result,
                        bool meets_tolerance)
{
    const bool repeats = same(result.hex, s->last.hex);
    if (s->is_probing) {
        s->is_probing = false;
        s->at_most = result;
        return repeats ? SAMPLES_END : SAMPLE_DROPPED;
    }
    if (meets_tolerance && limit > s->done + 1) {
        s->enough = limit;
        return SAMPLE_DROPPED;
    }
    s->done = limit;
    s->last = result;
    s->is_probing = repeats && !*s->at_most.hex;
    if (!repeats)
        return SAMPLE_KEPT;
    return limit >= most || same(result.hex, s->at_most.hex) ? SAMPLES_END : SAMPLE_DROPPED;
}
