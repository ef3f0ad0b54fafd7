/* reference.h: what the reference simulation of this model version must give. */
#pragma once
#include <stdint.h>

/* The value of sp_sim_reference(). The server holds workers to it, as it has no simulation. */
#define SP_REFERENCE_HASH UINT64_C(0xd01f659dbc6d5a71)
