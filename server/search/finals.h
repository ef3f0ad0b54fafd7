/* finals.h: from the end of the search to a champion with an honest score. */
#pragma once
#include "server/search/planner.h"

/* Names the finalists, and moves on to picking among them. */
void sp_finals_open(sp_planner *planner);

/* The runs that picking is given, after a search of `search_runs`. */
int64_t sp_finals_budget(const sp_planner *planner, double search_runs);

void sp_finals_plan_heat(sp_planner *planner);
void sp_finals_plan_validation(sp_planner *planner);

/* These move the stage on. They fail when no finalist is left that can be driven. */
int sp_finals_judge_heat(sp_planner *planner, sp_driven driven, sp_error *err);
int sp_finals_judge_validation(sp_planner *planner, sp_driven driven, sp_error *err);
