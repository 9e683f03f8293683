/* Drafts: copies of unsaved work that outlive a crash or a kill.
 *
 * A draft is a key file in the user's data folder, beside a lock file that its window holds. The
 * kernel lets go of the lock when the process dies, which tells an abandoned draft from a draft in
 * use. */
#pragma once

#include "app/document/document.h"

#define SAL_TYPE_DRAFT (sal_draft_get_type())
G_DECLARE_FINAL_TYPE(SalDraft, sal_draft, SAL, DRAFT, GObject)

/* Follows `document`: the draft is on disk within a second whenever there is unsaved work, and
 * gone when there is none. Dropping the object leaves the file, as a kill would. */
SalDraft *sal_draft_new(SalDocument *document);

/* The newest draft that no window holds, now held by the result; or NULL. */
SalDraft *sal_draft_claim_abandoned(void);

/* Of an abandoned draft. The caller frees the results. */
char *sal_draft_get_title(SalDraft *self);
GDateTime *sal_draft_get_time(SalDraft *self);

/* Puts an abandoned draft's work into `document`. On failure nothing changes. */
bool sal_draft_restore(SalDraft *self, SalDocument *document, GError **error);

/* Writes now whatever is waiting to be written. */
bool sal_draft_flush(SalDraft *self, GError **error);

/* Deletes the files, and stops following the document. */
void sal_draft_discard(SalDraft *self);
