/* The player's controls. The bar shows itself while the player is open, drives it from the frame
 * clock, and uses the "teach" actions. */
#pragma once

#include <adwaita.h>

#include "app/teaching/player.h"

#define SAL_TYPE_PLAYBACK_BAR (sal_playback_bar_get_type())
G_DECLARE_FINAL_TYPE(SalPlaybackBar, sal_playback_bar, SAL, PLAYBACK_BAR, GtkWidget)

/* `subjects` is a menu of what can be played. */
GtkWidget *sal_playback_bar_new(SalPlayer *player, GMenuModel *subjects);
