/* Things: what a picture on the screen can name, each in one sentence for someone who knows
 * differential equations but not impulses. */
#pragma once

#include "figure/frame/frame.h"

/* Its texts are plain and translated. */
typedef struct {
    char *name;       /* short, as "M" or "Fold" */
    char *sentence;   /* what it is; it makes sense without the name */
    const char *term; /* the id of an entry in the glossary, or NULL */
    SalPixel at;      /* a point of it */
} SalThing;

void sal_thing_clear(SalThing *thing);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SalThing, sal_thing_clear)

/* Within `reach` pixels: a mark or a label if there is one, or else a curve, or else the ground at
 * that place. False if there is nothing. The caller clears `thing`. */
bool sal_frame_find_thing(const SalFrame *frame, SalPixel pixel, double reach, SalThing *thing);

/* All of them in turn, for the keyboard. A map has one for each of its colours. The caller clears
 * the result. */
size_t sal_frame_n_things(const SalFrame *frame);
SalThing sal_frame_get_thing(const SalFrame *frame, size_t index);
