/* Pointing at states and runs in the portrait and the 3-D view, and what moves over those. */
#pragma once

#include "figure/frame/contents.h"
#include "figure/frame/overlay.h"

void sal_hit_find_start(SalHitSearch *search);
void sal_hit_find_equilibrium(SalHitSearch *search);
void sal_hit_find_orbit(SalHitSearch *search);

void sal_draw_state_overlay(SalSheet *sheet, const SalFrame *frame, const SalOverlay *overlay);
