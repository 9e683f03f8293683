/* The user's notes, and their arrows. */
#pragma once

#include "figure/frame/view.h"

/* Those of the frame's view, in its upper plot. Labels keep off them. */
void sal_draw_notes(SalSheet *sheet, const SalFrame *frame);
