/* What the files of the main window share. */
#pragma once

#include "app/document/workspace.h"
#include "app/teaching/classroom.h"
#include "app/views/board.h"
#include "app/views/sidebar.h"
#include "app/window.h"

struct _SalWindow {
    AdwApplicationWindow parent;
    GtkWidget *header, *tools;
    AdwWindowTitle *title;
    GtkMenuButton *scenario_button;
    GtkLabel *scenario_label;
    GMenu *main_menu, *scenario_menu;
    AdwBin *notice, *bars, *editor, *gallery;
    AdwToastOverlay *toasts;
    GtkStack *pages;
    GtkPaned *sidebar_pane, *editor_pane;
    SalSidebar *sidebar;
    SalBoard *board;

    SalDocument *document;
    SalSceneController *controller;
    SalSliderAnalysis *slider_analysis;
    SalWorkspace *workspace;
    SalClassroom *classroom;
    AdwToast *toast;    /* the one that is up; a weak pointer */
    bool side_gave_way; /* to the editor, and returns when that is closed */
};

/* window-actions.c. The toggles are "gallery", "editor", "sidebar" and "side". */
void sal_window_add_actions(SalWindow *self);
bool sal_window_get_toggle(SalWindow *self, const char *name);
void sal_window_set_toggle(SalWindow *self, const char *name, bool value);

/* window-layout.c. It shows the parts that the toggles and the classroom call for. */
void sal_window_arrange(SalWindow *self);
void sal_window_restore_layout(SalWindow *self);
void sal_window_save_layout(SalWindow *self);
