/* panelctl fleet: its actions, and the options that they take. */
#pragma once

#include "cli/command.h"

#define FLEET_CONNECTS                                                          \
	(BIT(OPTION_BROKER) | BIT(OPTION_PASSWORD_FILE) | BIT(OPTION_CA_FILE) | \
	 BIT(OPTION_CERT_FILE) | BIT(OPTION_KEY_FILE) | BIT(OPTION_PREFIX) | BIT(OPTION_TIMEOUT))
#define FLEET_SELECTS (BIT(OPTION_ALL) | BIT(OPTION_GROUP) | BIT(OPTION_ID))
#define FLEET_CHANGES (BIT(OPTION_TRANSITION) | BIT(OPTION_FOR) | BIT(OPTION_STAGGER))
#define FLEET_OPTIONS                                                                    \
	(FLEET_CONNECTS | FLEET_SELECTS | FLEET_CHANGES | BIT(OPTION_DISCOVERY_PREFIX) | \
	 BIT(OPTION_KEEP))

/* Ends with an entry that has no name. */
extern const struct command fleet_actions[];

/* Runs the action that its first argument names. */
command_handler command_fleet;

command_handler fleet_list, fleet_watch, fleet_set, fleet_schedule, fleet_forget;
int fleet_withdraw(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error);
int fleet_metrics(const struct invocation *invocation, struct rpc_client *client,
		  struct error *error);
