/* rules_argument.h: RULES on a command line: a rule base itself, a file of one, or "-". */
#pragma once
#include "common/rules/rules.h"

int sp_rules_argument(const sp_controller *controller, const char *argument, sp_chromosome *rules,
                      sp_error *err);

/* Appends the bytes that the argument stands for, unread. */
int sp_rules_argument_bytes(const char *argument, sp_buffer *bytes, sp_error *err);
