/* lab.h: one action on many hosts at once, over ssh. */
#pragma once
#include "cli/launch/launch.h"

/* Tells of each host as soon as it is done: in a line, or under "hosts" in the report. Returns the
 * number on which the action failed, or a negative code. */
int sp_lab_act(sp_launch *launch, const sp_hosts *hosts, sp_error *err);
