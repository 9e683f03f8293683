/* What the program remembers of its windows, in $XDG_STATE_HOME/saltus/window.ini. It is a key file
 * and not GSettings, so that the program runs with nothing installed. A file that is missing or
 * damaged gives the defaults. */
#pragma once

#include <stdbool.h>

/* `fallback` if the key is missing or its value is not within [least, most]. */
int sal_preference_get(const char *key, int least, int most, int fallback);

typedef struct {
    const char *key;
    int value;
} SalPreference;

/* The list ends with a NULL key. Other keys keep their values. A failure is not worth a message. */
void sal_preferences_set(const SalPreference *preferences);
