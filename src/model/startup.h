/* What a program does once, before anything else and before any thread. */
#pragma once

/* Takes up the user's locale, finds the translations, and turns GSL's error handler off, since
 * every status is checked. A program run from its build folder uses the translations there. */
void sal_startup(void);
