#include "experiments/check/judge.h"
#include "support/files.h"
#include "support/markup.h"

static void add_case(text *xml, const char *suite, const verdict *v)
{
    markup_add(xml, "    <testcase classname=\"%s.%s\" name=\"%s\">", suite,
               verdict_kind_names[v->kind], v->name);
    markup_add(xml,
               v->finding == FAILED   ? "<failure message=\"%s\"/>"
               : v->finding == PASSED ? "<system-out>%s</system-out>"
                                      : "<skipped message=\"%s\"/>",
               v->detail);
    text_add(xml, "</testcase>\n");
}

bool junit_write(const char *path, const verdict_list *lists, size_t count, error *e)
{
    SCOPED_POOL(memory);
    text xml = {&memory};
    text_add(&xml,
             "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"rsmar check\">\n");
    for (const verdict_list *list = lists; list < lists + count; list++) {
        const int tests = (int)list->count, failures = verdicts_count(list, ON_ANYTHING, FAILED);
        markup_add(&xml, "  <testsuite name=\"%s\"", list->name);
        text_printf(&xml, " tests=\"%d\" failures=\"%d\" errors=\"0\" skipped=\"%d\">\n", tests,
                    failures, tests - failures - verdicts_count(list, ON_ANYTHING, PASSED));
        for (size_t i = 0; i < list->count; i++)
            add_case(&xml, list->name, &list->all[i]);
        text_add(&xml, "  </testsuite>\n");
    }
    text_add(&xml, "</testsuites>\n");
    return write_file(path, &xml, e);
}
