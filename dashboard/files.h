/* files.h: the dashboard as the build bundles it.
 *
 * The server sends index.html, dashboard.js, dashboard.css and icon.svg. A page that stands alone
 * holds standalone.js and dashboard.css. */
#pragma once
#include "common/embedded.h"

extern const sp_embedded sp_dashboard_files[];
