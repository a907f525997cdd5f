/* From the settings to what the sequencer is asked for. */
#pragma once

#include "daemon/panel/panel.h"
#include "lib/sequencer/sequencer.h"

/* The settings as the module should have them: one that is not offered stays as the module has it.
 */
void target_settings(const struct panel *panel, struct settings *settings);

/* `matching`: no register is owed anything. */
void target_make(const struct panel *panel, struct target *target, bool *matching);
