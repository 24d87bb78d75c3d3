/* rsmar report: one page that holds every result of a folder, and needs no other file. */
#include "experiments/check/verdicts.h"
#include "experiments/commands/commands.h"
#include "experiments/report/claims.h"
#include "experiments/run/manifest.h"
#include "support/files.h"
#include "support/markup.h"

#include <dirent.h>
#include <nettle/base64.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const unsigned char style[] = {
#include "report.css.inc"
};

typedef struct {
    const char *name, *folder, *title, *anchor;
    const char *section;                     /* empty for those that come first */
    const cJSON *manifest, *verdicts, *skip; /* any of them may be NULL */
    const char *fault;
} result;

static void add_picture(text *page, const result *r, const char *file, const char *caption)
{
    SCOPED_POOL(memory);
    text png = {&memory};
    error ignored;
    if (!read_file(format(&memory, "%s/%s", r->folder, file), SIZE_MAX, &png, &ignored))
        return;
    const size_t length = BASE64_ENCODE_RAW_LENGTH(png.length);
    markup_add(page, "<figure><img alt=\"%s\" src=\"data:image/png;base64,", caption);
    base64_encode_raw(text_reserve(page, length), png.length, (const uint8_t *)png.data);
    page->length += length;
    markup_add(page, "\"><figcaption>%s</figcaption></figure>\n", caption);
}

static void add_curve_row(text *page, const cJSON *c, bool is_sweep)
{
    text_add(page, "<tr>");
    if (is_sweep)
        markup_add(page, "<td>%s", json_string(c, "matrix", ""));
    markup_add(page, "<td>%s<td>%s", json_string(c, "case", ""), json_string(c, "label", ""));
    if (json_get(c, "failure")) {
        markup_add(page, "<td colspan=5>%s: %s\n", json_string(c, "stop", ""),
                   json_string(c, "failure", ""));
        return;
    }
    text_printf(page, "<td class=number>%.0f<td class=number>%.0f<td class=number>%.2e",
                json_number(c, "steps", 0), json_number(c, "products", 0),
                json_number(c, "best", 0));
    markup_add(page, "<td>%s", json_string(c, "stop", ""));
    text_printf(page, "<td class=number>%.2f%s\n", json_number(c, "seconds", 0),
                json_flag(c, "shared_basis") ? "&nbsp;(shared)" : "");
}

static void add_curves(text *page, const cJSON *manifest)
{
    const bool is_sweep = json_flag(manifest, "sweep");
    text_printf(page,
                "<details%s><summary>Methods</summary><div class=scroll><table "
                "class=curves>\n<tr>%s<th>Case<th>Method<th class=number>Steps<th "
                "class=number>Products<th class=number>Best<th>Stop<th class=number>Seconds\n",
                is_sweep ? "" : " open", is_sweep ? "<th>Matrix" : "");
    const cJSON *c = NULL;
    cJSON_ArrayForEach (c, json_get(manifest, "curves"))
        add_curve_row(page, c, is_sweep);
    text_add(page, "</table></div></details>\n");
}

static void add_tally(text *page, const cJSON *verdicts, const char *kind)
{
    static const char *const names[] = {"failed", "passed", "advisory", "skipped", "unchecked"};
    for (size_t i = 0; i < COUNT(names); i++) {
        const int count = verdicts_count(verdicts, kind, names[i]);
        if (count > 0)
            text_printf(page, " <span class=\"badge %s\">%d %s</span>", names[i], count, names[i]);
    }
}

static void add_verdicts(text *page, const result *r, const char *kind, const char *heading)
{
    if (verdicts_count(r->verdicts, kind, NULL) == 0)
        return;
    const bool open = verdicts_count(r->verdicts, kind, "failed") > 0;
    text_printf(page, "<details%s><summary>%s", open ? " open" : "", heading);
    add_tally(page, r->verdicts, kind);
    text_add(page, "</summary><div class=scroll><table>\n");
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, json_get(r->verdicts, "verdicts")) {
        const char *const verdict = json_string(row, "verdict", "");
        if (!same(json_string(row, "kind", ""), kind))
            continue;
        markup_add(page, "<tr><td><span class=\"badge %s\">%s</span><td>%s<td>%s\n", verdict,
                   verdict, json_string(row, "name", ""), json_string(row, "detail", ""));
        if (json_get(row, "picture"))
            add_picture(page, r, json_string(row, "picture", ""), "The curve over its band.");
    }
    text_add(page, "</table></div></details>\n");
}

static void add_provenance(text *page, const cJSON *manifest)
{
    const cJSON *const machine = json_get(manifest, "environment");
    const cJSON *about = NULL;
    text_add(page, "<p class=quiet>");
    cJSON_ArrayForEach (about, json_get(manifest, "matrices")) {
        if (json_flag(manifest, "sweep"))
            break;
        markup_add(page, "%s: ", json_string(about, "name", ""));
        text_printf(page, "%.0f × %.0f, %.0f nonzeros, ", json_number(about, "rows", 0),
                    json_number(about, "columns", 0), json_number(about, "nonzeros", 0));
        markup_add(page, "fingerprint %s.<br>", json_string(about, "fingerprint", ""));
    }
    markup_add(page, "rsmar %s, %s, %s. CPU: %s, %s, ", json_string(machine, "rsmar", ""),
               json_string(machine, "compiler", ""), json_string(machine, "blas", ""),
               json_string(machine, "cpu", ""), json_string(machine, "vector_path", ""));
    text_printf(page, "threads: %.0f.</p>\n", json_number(machine, "threads", 0));
}

static void add_result(text *page, const result *r)
{
    markup_add(page, "<h2 id=\"%s\">%s</h2>\n", r->anchor, r->title);
    if (r->fault)
        markup_add(page, "<p class=failed>%s</p>\n", r->fault);
    if (r->skip)
        markup_add(page, "<p class=skipped><b>Skipped.</b> %s%s</p>\n",
                   json_string(r->skip, "reason", ""),
                   r->manifest ? " What follows is from an earlier run." : "");
    const cJSON *const settings = json_get(r->manifest, "config");
    if (json_get(settings, "notes"))
        markup_add(page, "<p>%s</p>\n", json_string(settings, "notes", ""));
    if (r->manifest) {
        add_picture(page, r, format(page->memory, "%s.png", r->name),
                    json_flag(r->manifest, "sweep")
                        ? "Performance profiles: the share of systems solved within a factor of "
                          "the fewest products."
                        : "Convergence, recomputed from each iterate.");
        add_picture(page, r, format(page->memory, "%s-pictures.png", r->name),
                    "Each method's picture at its stop, with its error and its products.");
        if (json_get(settings, "landmarks"))
            add_picture(page, r, format(page->memory, "%s-landmarks.png", r->name),
                        "The same, with the published points as circles and their bands for "
                        "rounding as bars.");
        add_curves(page, r->manifest);
    }
    add_verdicts(page, r, "baseline", "Against the baseline");
    add_verdicts(page, r, "landmarks", "Against the published points");
    add_claims(page, r->verdicts);
    if (r->manifest)
        add_provenance(page, r->manifest);
}

static bool starts_section(const result *results, const result *r)
{
    return !same(r->section, r > results ? r[-1].section : "");
}

static void add_overview(text *page, const result *results, size_t count)
{
    text_add(page, "<div class=scroll><table>\n<tr><th>Experiment<th>Baseline<th>Published "
                   "points<th>Claims\n");
    for (const result *r = results; r < results + count; r++) {
        if (starts_section(results, r))
            markup_add(page, "<tr><th colspan=4>%s\n", r->section);
        markup_add(page, "<tr><td><a href=\"#%s\">%s</a>", r->anchor, r->title);
        const cJSON *const verdicts = r->skip ? NULL : r->verdicts;
        text_add(page, r->skip ? "<td><span class=\"badge skipped\">skipped</span>" : "<td>");
        add_tally(page, verdicts, "baseline");
        text_add(page, "<td>");
        add_tally(page, verdicts, "landmarks");
        text_add(page, "<td>");
        add_claim_tally(page, verdicts);
        text_add(page, "\n");
    }
    text_add(page, "</table></div>\n");
}

static const cJSON *read_part(pool *memory, result *r, const char *file,
                              cJSON *(*read)(pool *, const char *, error *))
{
    error e;
    if (!file_exists(format(memory, "%s/%s", r->folder, file)))
        return NULL;
    const cJSON *const part = read(memory, r->folder, &e);
    if (!part)
        r->fault = format(memory, "%s", e.message);
    return part;
}

static int by_title(const void *first, const void *second)
{
    const result *const a = first, *const b = second;
    return same(a->section, b->section) ? strverscmp(a->title, b->title)
                                        : strverscmp(a->section, b->section);
}

static result *find_results(pool *memory, const char *out, size_t *count)
{
    result *results = NULL;
    struct dirent **entries = NULL;
    const int found = scandir(out, &entries, NULL, alphasort);
    for (int i = 0; i < found; i++) {
        result r = {.name = format(memory, "%s", entries[i]->d_name),
                    .anchor = format(memory, "result-%d", i)};
        free(entries[i]);
        if (*r.name == '.')
            continue;
        r.folder = format(memory, "%s/%s", out, r.name);
        r.manifest = read_part(memory, &r, "run.json", manifest_read);
        r.verdicts = read_part(memory, &r, "check.json", verdicts_read);
        r.skip = read_part(memory, &r, "skipped.json", skip_read);
        r.title = json_string(r.manifest ? r.manifest : r.skip, "title", r.name);
        r.section =
            json_string(r.manifest ? json_get(r.manifest, "config") : r.skip, "section", "");
        if (r.manifest || r.verdicts || r.skip || r.fault)
            *APPEND(memory, results, *count) = r;
    }
    free(entries);
    if (results)
        qsort(results, *count, sizeof *results, by_title);
    return results;
}

static exit_status report(const invocation *call)
{
    const char *const out = flag_value(call, "--out", "results");
    size_t count = 0;
    const result *const results = find_results(call->memory, out, &count);
    if (!results) {
        warn("%s holds no results; use `rsmar run` first", out);
        return BAD_INPUT;
    }
    text page = {call->memory};
    text_add(&page, "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport "
                    "content=\"width=device-width, initial-scale=1\">\n<title>rsmar "
                    "results</title>\n<style>\n");
    text_append(&page, style, sizeof style);
    text_add(&page, "</style>\n<h1>rsmar results</h1>\n<p class=quiet>Krylov methods for singular "
                    "range-symmetric systems, after Du, Fan and Wang, arXiv:2401.11788.</p>\n");
    add_overview(&page, results, count);
    for (size_t i = 0; i < count; i++) {
        if (starts_section(results, &results[i]))
            markup_add(&page, "<h1 class=section>%s</h1>\n", results[i].section);
        add_result(&page, &results[i]);
        if (results[i].fault)
            warn("%s", results[i].fault);
    }
    text_add(&page, "</html>\n");
    error e;
    const char *const path = format(call->memory, "%s/index.html", out);
    if (!write_file(path, &page, &e))
        return error_print(&e);
    printf("Wrote %s\n", path);
    return DONE;
}

const command report_command = {"report", "", "Write one HTML page of all results",
                                0,        0,  (const flag[]){OUT_FLAG, {0}},
                                report};
