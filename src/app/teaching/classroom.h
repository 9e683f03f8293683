/* A classroom: playback, lessons and presentation mode for one window.
 *
 * It gives the window the action group "teach":
 *   play (a toggle), next-impulse, previous-impulse, rewind, cloud (a toggle), ghost (a toggle),
 *   speed (a factor), animate (a parameter's name, or "" for time), present (a toggle),
 *   lesson (a toggle), next, previous, record, edit-caption, retake, move-earlier, move-later,
 *   delete-step
 * They are enabled only while the bars are mapped.
 *
 * Properties:
 *   presenting   The classroom fills the screen, adds the style class "presenting" to the window
 *                for large type, and takes a remote's keys. The window hides its header and side
 *                panels, shows only the sliders marked `presented`, and thickens its lines. */
#pragma once

#include <adwaita.h>

#include "app/scene-controller.h"

/* Once, when the application starts: styles, and the actions' keys. */
void sal_classroom_startup(GtkApplication *application);

#define SAL_TYPE_CLASSROOM (sal_classroom_get_type())
G_DECLARE_FINAL_TYPE(SalClassroom, sal_classroom, SAL, CLASSROOM, GObject)

/* The window owns the result, and drops it when it is disposed. */
SalClassroom *sal_classroom_new(GtkWindow *window, SalSceneController *controller);

/* The lesson's caption and the playback controls, to go under the pictures at their full width.
 * Each shows itself only while it is in use. The classroom keeps a reference. */
GtkWidget *sal_classroom_get_bars(SalClassroom *self);

/* A section for the main menu. The classroom owns it. */
GMenuModel *sal_classroom_get_menu(SalClassroom *self);

bool sal_classroom_get_presenting(SalClassroom *self);
