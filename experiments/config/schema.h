/* Checks a config against schema/config.schema.json, which is compiled into the program. */
#ifndef EXPERIMENTS_SCHEMA_H
#define EXPERIMENTS_SCHEMA_H

#include "support/json.h"

/* The error gives the key's path, the cause, and the nearest valid spelling. */
bool schema_check(const cJSON *config, error *e);

#endif
