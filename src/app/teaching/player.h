/* The player: a clock that runs along a document's orbit, with the things that move by it.
 *
 * Signals:
 *   moved   what is drawn over the pictures is different: draw them again, computing nothing
 * Properties: playing, speed. */
#pragma once

#include "app/document/document.h"
#include "solve/trajectory.h"

#define SAL_TYPE_PLAYER (sal_player_get_type())
G_DECLARE_FINAL_TYPE(SalPlayer, sal_player, SAL, PLAYER, GObject)

SalPlayer *sal_player_new(SalDocument *document);
