#ifndef RSMAR_MESSAGES_H
#define RSMAR_MESSAGES_H

#include "rsmar.h"

/* One line that tells the user what a stop reason means. */
const char *stop_message(rsmar_stop stop);
/* What x is, or why it is not what was asked for. */
const char *result_message(const rsmar_result *result, const rsmar_options *options,
                           bool is_cut_scaled);

#endif
