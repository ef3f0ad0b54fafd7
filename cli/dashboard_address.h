/* dashboard_address.h: tells a person where a data folder's dashboard is. */
#pragma once
#include "cli/data_folder.h"

/* Appends its URL and, where a token is needed, the file that holds one; never the token. */
void sp_add_dashboard_address(sp_buffer *out, const sp_contact *contact);
