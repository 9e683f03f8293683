/* What the parts of a document share. */
#pragma once

#include "app/document/document.h"
#include "app/document/snapshot.h"

/* Where the contents came from. */
typedef struct {
    char *name;   /* to suggest for a file, without an ending; or NULL */
    char *path;   /* of the file, which may be a figure or an .ode file; or NULL */
    char *digest; /* of the file's bytes when they were last read or written */
    bool is_own;  /* the file is in the model language, so Save may write it */
    bool is_gallery;
    bool is_gone; /* the file was missing when it was last looked for */
} SalOrigin;

void sal_origin_clear(SalOrigin *origin);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SalOrigin, sal_origin_clear)

struct _SalDocument {
    GObject parent;
    SalSnapshot *now;
    SalSnapshot *saved; /* what needs no saving, or NULL if everything does */
    SalOrigin origin;
    GQueue undo, redo; /* snapshots, the nearest at the head */

    unsigned n_gestures;
    bool gesture_has_step;
    gint64 typed_at; /* when the last step was extended by typing, or 0 */

    /* The properties as last announced. */
    char *title;
    bool modified, can_undo, can_redo;
};

/* Takes `next` as the present, as one step to undo or in place of the present one. */
void sal_document_step(SalDocument *self, SalSnapshot *next);
void sal_document_amend(SalDocument *self, SalSnapshot *next);

/* Begins again from `next`, taking it and the contents of `origin`. `saved` may be NULL. */
void sal_document_replace(SalDocument *self, SalSnapshot *next, const SalSnapshot *saved,
                          SalOrigin *origin);

/* Takes `saved`, which may be NULL. */
void sal_document_set_saved(SalDocument *self, SalSnapshot *saved);
