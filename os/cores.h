/* cores.h: how many cores this process may use. */
#pragma once

int sp_usable_cores(void);
