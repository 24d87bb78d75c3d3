/* JSON in, model out. Nothing outside this folder looks at a config's JSON. */
#ifndef EXPERIMENTS_CONFIG_H
#define EXPERIMENTS_CONFIG_H

#include "experiments/model/curve.h"

/* Reads and checks all that can be checked without the matrix. */
bool config_read(pool *memory, const char *path, config *c, error *e);
/* The same from JSON. Errors do not name the file. */
bool config_parse(pool *memory, const char *path, const cJSON *json, config *c, error *e);
/* That the files which an outside method names exist. Only a command that runs it needs them. */
bool check_outside_files(const config *c, const method_spec *m, error *e);
/* The config's document, with what it left to its matrix filled in. */
const cJSON *config_resolved(pool *memory, const experiment *x);
/* Of the keys that a sweep over several matrices has no use for. */
void warn_of_idle_keys(const config *c);

#endif
