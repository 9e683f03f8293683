/* The gallery: a scrolling page with a card for each built-in model. It computes nothing until it
 * is first shown, and opens what the user chooses through the workspace. */
#pragma once

#include "app/workspace/workspace.h"

#define SAL_TYPE_GALLERY_PAGE (sal_gallery_page_get_type())
G_DECLARE_FINAL_TYPE(SalGalleryPage, sal_gallery_page, SAL, GALLERY_PAGE, AdwBin)

GtkWidget *sal_gallery_page_new(SalWorkspace *workspace);
