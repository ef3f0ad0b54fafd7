/* version.h: the versions that must agree between machines. SP_VERSION comes from the build. */
#pragma once

/* Raise this with any change that alters a bit of any run, or what a search breeds from them. */
#define SP_MODEL_VERSION 2
