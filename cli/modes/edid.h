/* The modes of a binary EDID, with its CTA-861 and DisplayID extensions. */
#pragma once

#include "cli/modes/mode-list.h"

#define EDID_BLOCK_BYTES ((size_t)128)
#define EDID_MAX_BYTES (256 * EDID_BLOCK_BYTES)

bool edid_has_header(const uint8_t *bytes, size_t length);

/* A block that is damaged or missing gives an unreadable entry, and none of its modes. */
void edid_read(const uint8_t *bytes, size_t length, struct mode_list *list);
