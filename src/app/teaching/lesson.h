/* A lesson in progress: which of a document's steps is shown, and the changes that a teacher makes
 * to them. The steps themselves live in the model's text, so each change is one step to undo. It
 * knows nothing of GTK, and reports a failure as the document's `message`.
 *
 * Signals:
 *   changed   it has begun or ended, or the step or its caption is different
 *   turned    it has put up another picture: a step's, or the one from before it */
#pragma once

#include "app/document/document.h"

#define SAL_TYPE_LESSON (sal_lesson_get_type())
G_DECLARE_FINAL_TYPE(SalLesson, sal_lesson, SAL, LESSON, GObject)

SalLesson *sal_lesson_new(SalDocument *document);

size_t sal_lesson_n_steps(SalLesson *self);

/* The caption with the most characters, or "". */
const char *sal_lesson_get_longest_caption(SalLesson *self);

/* Beginning shows the first step. Ending returns the picture from before, unless the lesson began
 * by recording a step. */
bool sal_lesson_get_active(SalLesson *self);
void sal_lesson_set_active(SalLesson *self, bool active);

/* Adds the present picture after the step that is shown, or else at the end, and shows it. */
void sal_lesson_record(SalLesson *self, const char *caption);

/* All that follows needs an active lesson. */
size_t sal_lesson_get_index(SalLesson *self);
const char *sal_lesson_get_caption(SalLesson *self);

/* A caption as Pango markup, with its mathematics set. The caller frees it. */
char *sal_lesson_mark_up(SalLesson *self, const char *caption);

bool sal_lesson_has_next(SalLesson *self);
bool sal_lesson_has_previous(SalLesson *self);
void sal_lesson_next(SalLesson *self);
void sal_lesson_previous(SalLesson *self);

/* Changes to the step that is shown. */
void sal_lesson_set_caption(SalLesson *self, const char *caption);
void sal_lesson_retake(SalLesson *self); /* it shows the present picture from now on */
void sal_lesson_move_earlier(SalLesson *self);
void sal_lesson_move_later(SalLesson *self);
void sal_lesson_delete(SalLesson *self);
