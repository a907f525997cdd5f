/* Takes up a changed config. A bad one changes nothing; other hardware needs the panel down first.
 */
#pragma once

#include "daemon/daemon.h"

int reload_new(struct daemon *daemon, struct reload **reload);
void reload_free(struct reload *reload);

void reload_request(struct reload *reload);

/* Whether the panel must go down, or stay down, for a change of hardware. */
bool reload_needs_dark(const struct reload *reload);

/* Call it whenever the panel may have changed. */
void reload_update(struct reload *reload);
