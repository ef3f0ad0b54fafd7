/* welcome.h: what `train` says as it starts: the job, and how others can reach it. */
#pragma once
#include "cli/train/training.h"

void sp_training_welcome(sp_training *training);
