#include "experiments/plot/figures.h"

#include "support/crew.h"

#include <stdio.h>

static void draw_one(crew_task *task)
{
    figure_job *const j = task->item;
    j->is_drawn = j->config->is_sweep
                      ? draw_profile(j->folder, j->config, j->manifest, &j->failure)
                      : draw_curves(j->folder, j->config, j->manifest, &j->failure) &&
                            draw_pictures(j->folder, j->config, j->manifest, &j->failure);
}

exit_status draw_figures(figure_job *jobs, size_t count)
{
    SCOPED_POOL(memory);
    crew_task *tasks = NULL;
    size_t task_count = 0;
    exit_status status = DONE;
    for (figure_job *j = jobs; j < jobs + count; j++) {
        double points = 0;
        const cJSON *entry = NULL;
        cJSON_ArrayForEach (entry, json_get(j->manifest, "curves"))
            points += json_number(entry, "steps", 0);
        if (j->manifest)
            *APPEND(&memory, tasks, task_count) = (crew_task){j, points};
    }
    crew_run(tasks, task_count, 0, 0, draw_one);
    if (task_count > 0)
        putchar('\n');
    for (const figure_job *j = jobs; j < jobs + count; j++) {
        if (j->is_drawn) {
            printf("Drew %s/%s.pdf, .png and .svg\n", j->folder, j->config->name);
        } else if (j->manifest) {
            warn("%s: %s", j->config->path, j->failure.message);
            status = worse(status, j->failure.status);
        }
    }
    fflush(stdout);
    return status;
}
