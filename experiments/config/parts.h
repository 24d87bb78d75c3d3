/* The readers of a config's parts. Each takes JSON that the schema has passed. */
#ifndef EXPERIMENTS_CONFIG_PARTS_H
#define EXPERIMENTS_CONFIG_PARTS_H

#include "experiments/config/config.h"

bool read_methods(pool *memory, config *c, error *e);
/* An entry of "methods" that is a function, a program or a stored history. */
bool read_outside_method(pool *memory, const cJSON *json, method_spec *m, error *e);
/* A function or a program once for each combination of the values in its "vary"; or as it is. */
bool expand_vary(pool *memory, const cJSON *json, const method_spec *m, size_t most,
                 method_spec **all, size_t *count, error *e);
bool check_history_cases(const config *c, const method_spec *m, error *e);

bool read_matrices(pool *memory, config *c, error *e);
bool read_case_matrix(pool *memory, const config *c, const cJSON *json, case_spec *s, error *e);

/* They need the methods, and give the figure its look too. */
bool read_cases(pool *memory, config *c, error *e);
bool read_claims(pool *memory, const config *c, const cJSON *json, case_spec *s, error *e);

bool read_panels(pool *memory, const config *c, const cJSON *json, const cJSON *case_plot,
                 case_spec *s, error *e);
/* Adds it to the case's columns. A name that is not in the table needs an outside method. */
bool read_quantity(pool *memory, const config *c, const char *name, case_spec *s, const metric **m,
                   error *e);

pen read_pen(const cJSON *method);
bool read_plot(pool *memory, const cJSON *json, plot_spec *plot, error *e);
figure_spec read_figure(const cJSON *json);
/* Copies the keys that `object` lacks. */
void inherit(cJSON *object, const cJSON *from);

name_list read_names(pool *memory, const cJSON *array);
statement read_statement(const cJSON *object, const char *key);
/* The position of the value under `key` among `words`, which end with NULL; or 0. */
int read_choice(const cJSON *object, const char *key, const char *const *words);
bool check_name(const char *name, error *e);
/* That the config has that curve, and that it is among `in_case`, unless that is empty. */
bool check_curve_name(const config *c, const name_list *in_case, const char *name, error *e);

#endif
