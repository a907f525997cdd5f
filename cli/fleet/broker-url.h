/* Where the broker is and how to log in, from the URL, the options and the environment. */
#pragma once

#include "cli/options.h"
#include "lib/model/config.h"

/* Fills in the host, the login and TLS. No error repeats the URL, which may hold a password. */
int broker_url_parse(struct mqtt_config *mqtt, const struct invocation *invocation,
		     struct error *error);
