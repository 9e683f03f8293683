/* The successor function's part of the portrait: H → H₁ → H₁⁺, the tangent orbits with their
 * points, and the part of N that never reaches M. */
#pragma once

#include "figure/frame/contents.h"

void sal_draw_geometry(SalSheet *sheet, const SalFrame *frame);

/* Highlights whatever of these a finding is about, and draws it if it is hidden. `finding` may be
 * NULL. */
void sal_highlight_geometry(SalSheet *sheet, const SalFrame *frame, const SalFinding *finding);

void sal_hit_find_probe(SalHitSearch *search);

/* "H", unless the tangent orbit's point of that name is shown. It is not yet in the model's
 * letters. */
const char *sal_probe_letter(const SalScene *scene);
