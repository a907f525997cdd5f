#include "cli/fleet/options.h"

#include <errno.h>
#include <string.h>

#include "cli/fleet/broker-url.h"
#include "lib/base/text.h"

#define TIMEOUT_DEFAULT_S 30
#define TIMEOUT_MIN_S 0.1
#define TIMEOUT_MAX_S 3600

bool fleet_is_level(const char *text)
{
	return text_is_identifier(text) && strlen(text) < CONFIG_NAME_SIZE;
}

bool fleet_is_id(const char *text)
{
	return fleet_is_level(text) && strcmp(text, "all") != 0 && strcmp(text, "group") != 0;
}

static int parse_prefix(char *prefix, size_t size, const struct invocation *invocation,
			enum option option, struct error *error)
{
	const char *text = invocation->options[option];
	char levels[TOPIC_SIZE];

	if (!text)
		return 0;

	bool valid = text_copy(prefix, size, text);
	text_copy(levels, sizeof(levels), text);
	for (char *rest = levels; valid && rest;)
		valid = fleet_is_level(strsep(&rest, "/"));
	if (!valid)
		return error_set(
			error, -EINVAL,
			"%s takes up to %zu letters, digits, '_' and '-', with '/' between levels",
			option_table[option].name, size - 1);
	return 0;
}

static int parse_selection(struct fleet *fleet, const struct invocation *invocation,
			   struct error *error)
{
	const char *group = invocation->options[OPTION_GROUP];
	const char *id = invocation->options[OPTION_ID];

	if (!!group + !!id + !!invocation->options[OPTION_ALL] > 1)
		return error_set(error, -EINVAL, "give only one of --all, --group and --id");
	fleet->scope = id ? SCOPE_PANEL : group ? SCOPE_GROUP : SCOPE_ALL;
	fleet->name = id ? id : group;
	if ((id && !fleet_is_id(id)) || (group && !fleet_is_level(group)))
		return error_set(error, -EINVAL,
				 "\"%s\" is not a valid %s; panelctl fleet list --json shows them",
				 fleet->name, id ? "panel id" : "group name");
	return 0;
}

static int parse_timeout(struct fleet *fleet, const char *text, struct error *error)
{
	double seconds = TIMEOUT_DEFAULT_S;

	if (text && (!text_to_number(text, &seconds, NULL) || seconds < TIMEOUT_MIN_S ||
		     seconds > TIMEOUT_MAX_S))
		return error_set(error, -EINVAL, "--timeout takes %g to %d seconds, not \"%s\"",
				 TIMEOUT_MIN_S, TIMEOUT_MAX_S, text);
	fleet->timeout_us = (int64_t)(seconds * SECOND);
	return 0;
}

int fleet_parse(struct fleet *fleet, const struct invocation *invocation, struct error *error)
{
	struct mqtt_config *mqtt = &fleet->mqtt;

	*fleet = (struct fleet){
		.mqtt = { .prefix = "paneld",
			  .discovery_prefix = "homeassistant",
			  .keepalive_us = 30 * SECOND,
			  .verify_name = true },
		.json = invocation->options[OPTION_JSON],
	};

	int result = parse_selection(fleet, invocation, error);
	if (result == 0)
		result = parse_timeout(fleet, invocation->options[OPTION_TIMEOUT], error);
	if (result == 0)
		result = parse_prefix(mqtt->prefix, sizeof(mqtt->prefix), invocation, OPTION_PREFIX,
				      error);
	if (result == 0)
		result = parse_prefix(mqtt->discovery_prefix, sizeof(mqtt->discovery_prefix),
				      invocation, OPTION_DISCOVERY_PREFIX, error);
	return result < 0 ? result : broker_url_parse(mqtt, invocation, error);
}
