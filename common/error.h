/* error.h: how a failure travels: a negative code, and a message for the person who can mend it. */
#pragma once

#define SP_PRINTF(format_at) __attribute__((format(printf, (format_at), (format_at) + 1)))

enum {
    SP_EINPUT = -1,       /* What the user or a peer gave us is wrong. */
    SP_ECONFLICT = -2,    /* It is well formed, but clashes with what is stored. */
    SP_ENOTFOUND = -3,    /* It names something that does not exist. */
    SP_EDENIED = -4,      /* The token or certificate does not allow it. */
    SP_EUNAVAILABLE = -5, /* A server or database is away; trying later may work. */
    SP_ESCHEMA = -6,      /* The database belongs to a newer steerpool. */
    SP_ESIMULATION = -7,  /* A run could not be driven. */
    SP_ESYSTEM = -8,      /* The operating system refused. */
};

typedef struct sp_error {
    int code;          /* 0 while nothing has failed. */
    char field[128];   /* The dotted path of the JSON field at fault, or empty. */
    char message[768]; /* Valid UTF-8; starts in lower case and has no full stop. */
} sp_error;

/* Writes the message to *err and returns `code`. The arguments may point into *err. */
int sp_fail(sp_error *err, int code, const char *format, ...) SP_PRINTF(3);

/* Puts a place before the message in *err, as "PLACE: message", and returns its code. */
int sp_fail_at(sp_error *err, const char *format, ...) SP_PRINTF(2);
