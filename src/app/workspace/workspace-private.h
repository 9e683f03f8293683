/* What the parts of a workspace share. */
#pragma once

#include "app/controllers/worker.h"
#include "app/document/draft.h"
#include "app/workspace/workspace.h"

/* What is to happen once unsaved work has been saved or given up. */
typedef enum {
    SAL_INTENT_NONE,
    SAL_INTENT_CLOSE,
    SAL_INTENT_OPEN,    /* `next` */
    SAL_INTENT_EDIT,    /* open `next`, and show the editor */
    SAL_INTENT_TEACH,   /* open `next`, and begin its lesson */
    SAL_INTENT_RECOVER, /* open `next`, which came from `abandoned` */
} SalIntent;

struct _SalWorkspace {
    GObject parent;
    GtkWindow *window; /* which owns this */
    SalSceneController *controller;
    SalDocument *document;
    GSimpleActionGroup *actions;
    GMenu *menu;
    SalWorker *copier; /* made when a figure is first copied */

    SalIntent intent;
    SalDocument *next;
    GtkWindow *question; /* the one about unsaved work, while it is up */
    bool may_close;
    char *last_path;     /* of the latest file, for the chooser's folder */
    GHashTable *browsed; /* gallery name → the exploration that it was left with */

    GtkWidget *notice;
    GtkWidget *draft_bar, *draft_label;
    GtkWidget *disk_bar, *disk_label, *reload_button;
    GtkWidget *notes_bar, *notes_label;
    SalDraft *draft, *abandoned;
    GFileMonitor *monitor;
    guint disk_timer;
};

/* workspace-files.c */

/* Asks about unsaved work if need be, and then does what was intended. Takes a reference to
 * `next`, which is NULL for closing. */
void sal_workspace_intend(SalWorkspace *self, SalIntent intent, SalDocument *next);
void sal_workspace_open_template(SalWorkspace *self, const char *name);
void sal_workspace_open_beside(SalWorkspace *self, const char *path);
void sal_workspace_choose_file(SalWorkspace *self);
void sal_workspace_save(SalWorkspace *self);
void sal_workspace_save_as(SalWorkspace *self);
void sal_workspace_revert(SalWorkspace *self);

/* workspace-notice.c */

void sal_workspace_build_notice(SalWorkspace *self);
void sal_workspace_clear_notice(SalWorkspace *self);

/* Begins to watch the document's file, after it was opened or saved. */
void sal_workspace_watch_file(SalWorkspace *self);

/* The abandoned draft's work is now the document's: it goes, and the next one is offered. */
void sal_workspace_finish_recovery(SalWorkspace *self);
