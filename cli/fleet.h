/* panelctl fleet: what its actions share. */
#pragma once

#include "cli/cli.h"
#include "lib/model/config.h"
#include "protocol/topics.h"

#define FLEET_CONNECTS                                                          \
	(BIT(OPTION_BROKER) | BIT(OPTION_PASSWORD_FILE) | BIT(OPTION_CA_FILE) | \
	 BIT(OPTION_CERT_FILE) | BIT(OPTION_KEY_FILE) | BIT(OPTION_PREFIX) | BIT(OPTION_TIMEOUT))
#define FLEET_SELECTS (BIT(OPTION_ALL) | BIT(OPTION_GROUP) | BIT(OPTION_ID))
#define FLEET_CHANGES (BIT(OPTION_TRANSITION) | BIT(OPTION_STAGGER))
#define FLEET_OPTIONS \
	(FLEET_CONNECTS | FLEET_SELECTS | FLEET_CHANGES | BIT(OPTION_DISCOVERY_PREFIX))

/* The broker, and the panels on it that are meant. */
struct fleet {
	struct mqtt_config mqtt;
	int64_t timeout_us;
	enum topic_scope scope;
	const char *name; /* the group's or the panel's; NULL for all */
	bool json;
};

/* Ends with an entry that has no name. */
extern const struct command fleet_actions[];

int fleet_parse(struct fleet *fleet, const struct invocation *invocation, struct error *error);

/* Fills in the host, the login and TLS. No error repeats the URL, which may hold a password. */
int fleet_parse_address(struct mqtt_config *mqtt, const struct invocation *invocation,
			struct error *error);

/* Whether it can be a panel's id. */
bool fleet_is_id(const char *text);

command_handler fleet_list, fleet_watch, fleet_set, fleet_schedule, fleet_forget;
