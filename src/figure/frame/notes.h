/* The user's notes, and their arrows. */
#pragma once

#include "figure/frame/view.h"

/* Those of the frame's view, in its upper plot. Labels keep off them. */
void sal_draw_notes(SalSheet *sheet, SalFrame *frame);

/* The note whose text or arrowhead is at the pixel, among the exploration's. */
bool sal_frame_find_note(const SalFrame *frame, SalPixel pixel, double reach, size_t *note,
                         bool *is_arrowhead);
