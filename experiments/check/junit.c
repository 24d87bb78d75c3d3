#include "experiments/check/verdicts.h"
#include "support/files.h"
#include "support/markup.h"

static void add_case(text *xml, const char *suite, const cJSON *row)
{
    const char *const verdict = json_string(row, "verdict", "");
    markup_add(xml, "    <testcase classname=\"%s.%s\" name=\"%s\">", suite,
               json_string(row, "kind", ""), json_string(row, "name", ""));
    markup_add(xml,
               same(verdict, "failed")   ? "<failure message=\"%s\"/>"
               : same(verdict, "passed") ? "<system-out>%s</system-out>"
                                         : "<skipped message=\"%s\"/>",
               json_string(row, "detail", ""));
    text_add(xml, "</testcase>\n");
}

bool junit_write(const char *path, const cJSON *documents, error *e)
{
    SCOPED_POOL(memory);
    text xml = {&memory};
    text_add(&xml,
             "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"rsmar check\">\n");
    const cJSON *document = NULL;
    cJSON_ArrayForEach (document, documents) {
        const char *const suite = json_string(document, "name", "");
        const int tests = verdicts_count(document, NULL, NULL);
        const int failures = verdicts_count(document, NULL, "failed");
        markup_add(&xml, "  <testsuite name=\"%s\"", suite);
        text_printf(&xml, " tests=\"%d\" failures=\"%d\" errors=\"0\" skipped=\"%d\">\n", tests,
                    failures, tests - failures - verdicts_count(document, NULL, "passed"));
        const cJSON *row = NULL;
        cJSON_ArrayForEach (row, json_get(document, "verdicts"))
            add_case(&xml, suite, row);
        text_add(&xml, "  </testsuite>\n");
    }
    text_add(&xml, "</testsuites>\n");
    return write_file(path, &xml, e);
}
