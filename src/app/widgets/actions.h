/* Tables of actions and their keys, for the workspace and the teaching tools. */
#pragma once

#include <gtk/gtk.h>

typedef struct {
    const char *name;
    GCallback run;          /* is given the owner alone */
    const char *enabled_by; /* a boolean property of the subject, or NULL */
} SalSimpleAction;

/* The actions do nothing once `owner`, a GObject, has gone. */
void sal_actions_add_simple(GActionMap *map, const SalSimpleAction *entries, size_t n_entries,
                            gpointer owner, gpointer subject);

typedef struct {
    const char *action;
    const char *keys[3]; /* NULL after the last */
} SalKeys;

void sal_actions_set_keys(GtkApplication *application, const SalKeys *keys, size_t n_keys);

/* GTK 4.8 would have a screen reader say "_Close Close". This mends the buttons within `widget`. */
void sal_actions_mend_names(GtkWidget *widget);
