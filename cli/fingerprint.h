/* fingerprint.h: knowing a server by the SHA-256 of its certificate, and by no authority. */
#pragma once
#include <curl/curl.h>

#include "common/join.h"

/* Readies a transfer for sp_fingerprint_matches, which must then be asked before it sends. */
void sp_fingerprint_pin(CURL *easy);
bool sp_fingerprint_matches(CURL *easy, const char *wanted);

/* Shakes hands with whatever listens at the address, and fails unless it is that server. */
int sp_fingerprint_probe(const sp_address *address, const char *wanted, sp_error *err);
