/* The commands for one panel, except those that have a folder of their own. */
#pragma once

#include <jansson.h>

#include "cli/command.h"

/* set.c */
command_handler command_power, command_brightness, command_set;

/* Fills in the parameters of panel.set from KEY=VALUE arguments and the options. */
int set_parse_params(const struct invocation *invocation, json_t *params, struct error *error);

/* schedule.c */
command_handler command_schedule;

/* The parameters of schedule.set, from "set LINE...", "clear" or "reset"; else NULL. */
int schedule_parse_params(const struct invocation *invocation, json_t **params,
			  struct error *error);

/* single-call.c */
command_handler command_clear_fault, command_reload, command_resume, command_reset_lamp,
	command_auto_blank, command_inject;

/* Makes one call, and shows its result or with --json prints it. */
int call_and_show(const struct invocation *invocation, struct rpc_client *client,
		  const char *method, json_t *params, void (*show)(json_t *result),
		  struct error *error);

/* Each of these has its own file. */
command_handler command_check_mode, command_info, command_metrics, command_models, command_status,
	command_watch;
