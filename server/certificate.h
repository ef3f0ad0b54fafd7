/* certificate.h: makes a certificate for a server that was given none. */
#pragma once
#include "common/buffer.h"

/* Appends a new key, and a self-signed certificate for `host` and loopback, both in PEM form. */
int sp_certificate_make(const char *host, sp_buffer *certificate, sp_buffer *key, sp_error *err);
