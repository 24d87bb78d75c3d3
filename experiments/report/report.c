#include "experiments/report/report.h"

#include "experiments/report/claims.h"
#include "experiments/report/notes.h"
#include "experiments/report/results.h"
#include "support/files.h"
#include "support/markup.h"

#include <inttypes.h>
#include <math.h>
#include <nettle/base64.h>
#include <stdio.h>

static const unsigned char style[] = {
#include "report.css.inc"
};

/* A panel is 900 pixels wide. A PNG gives its width in bytes 16 to 19, highest first. */
static bool has_several_columns(const text *png)
{
    return png->length > 20 && 256 * (uint8_t)png->data[18] + (uint8_t)png->data[19] > 1000;
}

static void add_picture(text *page, const result *r, const char *file, const char *caption)
{
    SCOPED_POOL(memory);
    text png = {&memory};
    error ignored;
    if (!read_file(format(&memory, "%s/%s", r->folder, file), SIZE_MAX, &png, &ignored))
        return;
    const size_t length = BASE64_ENCODE_RAW_LENGTH(png.length);
    markup_add(page,
               "<figure><div class=scroll><img class=%s alt=\"%s\" src=\"data:image/png;base64,",
               has_several_columns(&png) ? "wide" : "narrow", caption);
    base64_encode_raw(text_reserve(page, length), png.length, (const uint8_t *)png.data);
    page->length += length;
    markup_add(page, "\"></div><figcaption>%s</figcaption></figure>\n", caption);
}

/* Adds nothing, and is false, if there is no such file. */
static bool add_link(text *page, const result *r, const char *file, const char *words)
{
    SCOPED_POOL(memory);
    if (!file_exists(format(&memory, "%s/%s", r->folder, file)))
        return false;
    markup_add(page, "<a href=\"./%s/%s\">%s</a> ", url_path(&memory, r->name),
               url_path(&memory, file), words);
    return true;
}

static void add_curve_row(text *page, const result *r, const curve_record *c, bool is_timed)
{
    const char *const label = c->label;
    text_add(page, "<tr><td>");
    if (c->failure) {
        markup_add(page, "%s<td colspan=5 class=%s>%s: %s\n", label,
                   c->is_excused ? "quiet" : "failed", c->outcome.stop, c->failure);
        return;
    }
    if (!add_link(page, r, history_file_of(page->memory, c), label))
        markup_add(page, "%s", label);
    text_printf(page,
                "<td class=number>%" PRId64 "<td class=number>%" PRId64 "<td class=number>%.1e%s",
                c->steps, c->products, c->best, c->floor ? "*" : "");
    markup_add(page, "<td>%s<span class=quiet>%s</span>", c->outcome.stop,
               remarks_on(page->memory, c));
    text_printf(page, "<td class=\"number minor\">%s%s\n", time_in_words(page->memory, c, is_timed),
                c->outcome.shared_basis && !is_timed ? "&nbsp;(shared)" : "");
}

static void add_curves(text *page, const result *r)
{
    const bool is_sweep = r->manifest->is_sweep, is_timed = has_any_time(r->manifest);
    text_printf(
        page,
        "<details%s><summary>Methods, each linked to its history</summary><div class=scroll><table "
        "class=curves>\n<tr><th>Method<th class=number>Steps<th class=number>Products<th "
        "class=number>Best<th>Stop<th class=\"number minor\">%s\n",
        is_sweep ? "" : " open", is_timed ? "Seconds" : "Elapsed");
    const char *previous = "";
    for (const curve_record *c = r->manifest->curves;
         c < r->manifest->curves + r->manifest->curve_count; c++) {
        const char *const heading = format(page->memory, "%s%s%s", is_sweep ? c->matrix : "",
                                           is_sweep ? ", " : "", case_in_words(page->memory, c));
        if (!same(heading, previous))
            markup_add(page, "<tr><th colspan=6 class=case>%s\n", heading);
        previous = heading;
        add_curve_row(page, r, c, is_timed);
    }
    text_add(page, "</table></div>");
    const name_list notes = manifest_notes(page->memory, r->manifest);
    for (size_t i = 0; i < notes.count; i++)
        markup_add(page, "<p class=quiet>%s</p>", notes.names[i]);
    text_add(page, "</details>\n");
}

static void add_tally(text *page, const verdict_list *verdicts, verdict_kind kind)
{
    static const verdict_finding order[] = {FAILED, PASSED, ADVISORY, SKIPPED, UNCHECKED};
    for (size_t i = 0; i < COUNT(order); i++) {
        const int count = verdicts_count(verdicts, kind, order[i]);
        const char *const name = finding_names[order[i]];
        if (count > 0)
            text_printf(page, " <span class=\"badge %s\">%d %s</span>", name, count, name);
    }
}

static void add_verdicts(text *page, const result *r, verdict_kind kind, const char *heading)
{
    if (verdicts_count(r->verdicts, kind, ANY_FINDING) == 0)
        return;
    const bool open = verdicts_count(r->verdicts, kind, FAILED) > 0;
    text_printf(page, "<details%s><summary>%s", open ? " open" : "", heading);
    add_tally(page, r->verdicts, kind);
    text_add(page, "</summary><ul class=verdicts>\n");
    for (const verdict *v = r->verdicts->all; v < r->verdicts->all + r->verdicts->count; v++) {
        const char *const finding = finding_names[v->finding];
        if (v->kind != kind)
            continue;
        markup_add(page, "<li><span class=\"badge %s\">%s</span><div>%s<p class=quiet>%s</p>\n",
                   finding, finding, v->name, v->detail);
        if (v->picture)
            add_picture(page, r, v->picture, "The curve over its baseline.");
        text_add(page, "</div>\n");
    }
    text_add(page, "</ul></details>\n");
}

static void add_provenance(text *page, const manifest *run)
{
    const machine_facts *const machine = &run->machine;
    text_add(page, "<p class=quiet>");
    for (size_t i = 0; !run->is_sweep && i < run->matrix_count; i++) {
        const matrix_record *const about = &run->matrices[i];
        markup_add(page, "%s: ", about->name);
        text_printf(page, "%" PRId64 " × %" PRId64 ", %" PRId64 " nonzeros, ", about->rows,
                    about->columns, about->nonzeros);
        markup_add(page, "fingerprint %s.<br>", about->fingerprint);
    }
    if (run->checkout.commit)
        markup_add(page, "Commit %s%s.<br>", run->checkout.commit,
                   run->checkout.is_clean ? "" : ", with uncommitted changes");
    markup_add(page, "rsmar %s, %s, %s. CPU: %s, %s, ", machine->rsmar, machine->compiler,
               machine->blas, machine->cpu, machine->vector_path);
    text_printf(page, "threads: %" PRId64 ".</p>\n", machine->threads);
}

typedef struct {
    int curves;
    double mean, furthest;
    const char *furthest_curve;
} closeness;

static closeness closeness_of(const verdict_list *verdicts)
{
    closeness c = {.furthest_curve = ""};
    for (size_t i = 0; verdicts && i < verdicts->count; i++) {
        const verdict *const v = &verdicts->all[i];
        const double distance = v->distance;
        if (isnan(distance))
            continue;
        c.mean += (distance - c.mean) / ++c.curves;
        if (distance >= c.furthest) {
            c.furthest = distance;
            c.furthest_curve = v->name;
        }
    }
    return c;
}

static void add_closeness(text *page, const result *r)
{
    const closeness c = closeness_of(r->verdicts);
    if (c.curves == 0)
        return;
    text_printf(
        page,
        "<p class=lead>On average, these %d curves lie <b>%.2f decades</b> from their published "
        "points. The furthest lies %.2f decades away: ",
        c.curves, c.mean, c.furthest);
    markup_add(page, "%s. A decade is a factor of ten.</p>\n", c.furthest_curve);
}

static const char *skip_in_words(const result *r)
{
    return r->skip->is_unfinished ? "not finished" : "skipped";
}

static void add_notices(text *page, const result *r)
{
    if (r->fault)
        markup_add(page, "<p class=failed>%s</p>\n", r->fault);
    if (r->skip)
        markup_add(page, "<p class=skipped><b>%s.</b> %s%s</p>\n",
                   r->skip->is_unfinished ? "Not finished" : "Skipped", r->skip->reason,
                   r->manifest && !r->is_superseded ? " What follows is from an earlier run." : "");
    if (r->config_state != CONFIG_SAME)
        text_printf(page, "<p class=skipped><b>The config of these results %s</b></p>\n",
                    r->config_state == CONFIG_GONE ? "is gone."
                                                   : "has changed since they were computed.");
    if (r->is_superseded)
        text_add(
            page,
            "<p class=skipped><b>The stored figure is out of date, and is not shown.</b> The last "
            "check did not get the curves that it shows. <code>rsmar run</code> draws it "
            "again.</p>\n");
    else if (r->manifest && !r->has_figures)
        text_add(
            page,
            "<p class=skipped><b>These curves have not been drawn.</b> <code>rsmar plot</code> "
            "draws them.</p>\n");
}

static void add_links(text *page, const result *r)
{
    static const char *const files[][2] = {
        {".pdf", "PDF"}, {".svg", "SVG"}, {".tikz", "TikZ"}, {".gp", "gnuplot script"}};
    text_add(page, "<p class=links>");
    for (size_t i = 0; i < COUNT(files) && r->has_figures; i++)
        add_link(page, r, format(page->memory, "%s%s", r->name, files[i][0]), files[i][1]);
    add_link(page, r, format(page->memory, "%s-table.csv", r->name), "Table");
    add_link(page, r, format(page->memory, "%s-matrices.csv", r->name), "Matrices");
    add_link(page, r, format(page->memory, "%s-profile.csv", r->name), "Profile's points");
    add_link(page, r, "config.json", "Config");
    add_link(page, r, "run.json", "Manifest");
    text_add(page, "</p>\n");
}

static void add_figures(text *page, const result *r)
{
    static const char profiles[] =
        "Performance profiles: the share of systems solved within a factor of "
        "the least cost. A method is judged on the systems where it applies.";
    static const char range[] =
        "The same, with the range of the baseline's rounding copies shaded. These are runs that "
        "differ only in rounding, so a difference within the shade means nothing.";
    static const char limits[] =
        "The same, with the limits of the check shaded. They are wider than what rounding does. "
        "Record the baseline again to see the range of its rounding copies instead.";
    const char *const views[][2] = {
        {"-bands", r->shades_range ? range : limits},
        {"-landmarks",
         "The same, with the published points as circles, and their bands for rounding as bars."},
        {"-parameter", "The outcome against each option that is varied."},
        {"-profile", profiles},
        {"-pictures", "Each method's picture at its stop, with its error and its products."}};
    const bool has_curves =
        !r->manifest->is_sweep || r->manifest->has_curves ||
        file_exists(format(page->memory, "%s/%s-profile.png", r->folder, r->name));
    if (r->has_figures)
        add_picture(page, r, format(page->memory, "%s.png", r->name),
                    has_curves ? "Convergence, recomputed from each iterate." : profiles);
    add_links(page, r);
    for (size_t i = 0; i < COUNT(views) && r->has_figures; i++)
        add_picture(page, r, format(page->memory, "%s%s.png", r->name, views[i][0]), views[i][1]);
}

static void add_result(text *page, const result *r)
{
    const bool shows_run = r->manifest && !r->is_superseded;
    const char *const notes = r->manifest ? r->manifest->notes : NULL;
    markup_add(page, "<h2 id=\"%s\">%s</h2>\n", r->anchor, r->title);
    add_notices(page, r);
    add_closeness(page, r);
    if (notes)
        markup_add(page, "<p>%s</p>\n", notes);
    if (shows_run) {
        add_figures(page, r);
        add_curves(page, r);
    }
    add_verdicts(page, r, ON_BASELINE, "Against the baseline");
    add_verdicts(page, r, ON_LANDMARKS, "Against the published points");
    add_claims(page, r->verdicts);
    if (shows_run)
        add_provenance(page, r->manifest);
}

static bool starts_section(const result *results, const result *r)
{
    return !same(r->section, r > results ? r[-1].section : "");
}

static void add_overview_row(text *page, const result *r)
{
    const verdict_list *const verdicts = r->skip ? NULL : r->verdicts;
    markup_add(page, "<tr><td><a href=\"#%s\">%s</a>", r->anchor, r->title);
    if (r->skip)
        text_printf(page, " <span class=\"badge skipped\">%s</span>", skip_in_words(r));
    if (r->config_state != CONFIG_SAME)
        text_printf(page, " <span class=\"badge skipped\">config %s</span>",
                    r->config_state == CONFIG_GONE ? "gone" : "changed");
    text_add(page, "<td data-heading=Baseline>");
    add_tally(page, verdicts, ON_BASELINE);
    text_add(page, "<td data-heading=\"Published points\">");
    add_tally(page, verdicts, ON_LANDMARKS);
    if (closeness_of(verdicts).curves > 0)
        text_printf(page, " %.2f&nbsp;decades&nbsp;away", closeness_of(verdicts).mean);
    text_add(page, "<td data-heading=Claims>");
    add_claim_tally(page, verdicts);
}

static void add_overview(text *page, const result *results, size_t count)
{
    text_add(page, "<table class=overview>\n<thead><tr><th>Experiment<th>Baseline<th>Published "
                   "points<th>Claims<tbody>");
    for (const result *r = results; r < results + count; r++) {
        if (starts_section(results, r))
            markup_add(page, "<tr><th colspan=4>%s", r->section);
        add_overview_row(page, r);
    }
    text_add(page, "</table>\n");
}

bool report_write(const char *out, error *e)
{
    SCOPED_POOL(memory);
    size_t count = 0;
    const result *const results = find_results(&memory, out, &count);
    if (!results)
        return fail(e, BAD_INPUT, "%s holds no results; use `rsmar run` first", out);
    text page = {&memory};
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
    const char *const path = format(&memory, "%s/index.html", out);
    if (!write_file(path, &page, e))
        return false;
    printf("Wrote %s\n", path);
    return true;
}
