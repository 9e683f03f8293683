/* The lesson's caption, with the way to the other steps. It shows itself while a lesson is active,
 * and uses the "teach" actions. */
#pragma once

#include <adwaita.h>

#include "app/teaching/lesson.h"

#define SAL_TYPE_LESSON_BAR (sal_lesson_bar_get_type())
G_DECLARE_FINAL_TYPE(SalLessonBar, sal_lesson_bar, SAL, LESSON_BAR, GtkBox)

GtkWidget *sal_lesson_bar_new(SalLesson *lesson);

/* An audience is not shown the teacher's tools. */
void sal_lesson_bar_set_presenting(SalLessonBar *self, bool presenting);

/* Each asks for a caption first. */
void sal_lesson_bar_record(SalLessonBar *self);
void sal_lesson_bar_edit_caption(SalLessonBar *self);
