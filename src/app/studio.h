/* A studio: the pictures of one document. It keeps the scene up to date on worker threads, and
 * holds what all views share and no file saves: the style, and the marks over the pictures. It
 * lives on the main thread, and knows nothing of GTK.
 *
 * Signals:
 *   scene-changed     there is another scene
 *   work-changed      work has begun, progressed or ended
 *   overlay-changed   the marks over the pictures are different
 *   style-changed */
#pragma once

#include "app/document/document.h"
#include "figure/painter.h"

#define SAL_TYPE_STUDIO (sal_studio_get_type())
G_DECLARE_FINAL_TYPE(SalStudio, sal_studio, SAL, STUDIO, GObject)

/* It computes nothing until it is told which views are shown. */
SalStudio *sal_studio_new(SalDocument *document);
SalDocument *sal_studio_get_document(SalStudio *self);

/* Short ways to the document. */
static inline const SalModel *sal_studio_get_model(SalStudio *self)
{
    return sal_document_get_model(sal_studio_get_document(self));
}

static inline const SalExploration *sal_studio_get_exploration(SalStudio *self)
{
    return sal_document_get_exploration(sal_studio_get_document(self));
}

/* A copy of the exploration, to be changed and then given to sal_studio_commit(). */
static inline SalExploration *sal_studio_edit(SalStudio *self)
{
    return sal_exploration_copy(sal_studio_get_exploration(self));
}

static inline void sal_studio_commit(SalStudio *self, SalExploration *exploration)
{
    sal_document_take_exploration(sal_studio_get_document(self), exploration);
}

/* `views` is a set of SAL_VIEW_BIT. */
void sal_studio_set_views(SalStudio *self, unsigned views);

/* The last good scene, or NULL before the first. It may be behind the document, and so have another
 * model. Take a reference to keep it past the next `scene-changed`. */
const SalScene *sal_studio_get_scene(SalStudio *self);

/* Whether the scene is of the document as it stands, and lacks nothing of this stage. */
bool sal_studio_is_complete(SalStudio *self, SalStage stage);

/* Whether a slow stage is being computed, and how far the sweeps are, from 0 to 1. */
bool sal_studio_is_working(SalStudio *self, SalStage stage);
double sal_studio_get_progress(SalStudio *self);

/* A stage that is stopped keeps what it has, and stays stopped until it is resumed or its inputs
 * change. */
void sal_studio_stop(SalStudio *self, SalStage stage);
void sal_studio_resume(SalStudio *self, SalStage stage);
bool sal_studio_is_stopped(SalStudio *self, SalStage stage);

const SalStyle *sal_studio_get_style(SalStudio *self);
void sal_studio_set_style(SalStudio *self, const SalStyle *style);

const SalOverlay *sal_studio_get_overlay(SalStudio *self);

/* Marks a hit of `frame` in every view, until the next scene. NULL for both clears it. */
void sal_studio_set_cursor(SalStudio *self, const SalFrame *frame, const SalHit *hit);

/* Highlights a finding of the present scene, until the next scene. */
void sal_studio_set_finding(SalStudio *self, bool has_finding, size_t finding);

/* Copies the time, the jump, the cloud and the ghost from `playback`. What they point to must last
 * until the next call. */
void sal_studio_set_playback(SalStudio *self, const SalOverlay *playback);

/* Call it before each of a run of changes that has no definite end, such as turns of the wheel or
 * a held key. Those that follow each other closely are one step to undo. */
void sal_studio_extend_burst(SalStudio *self);
