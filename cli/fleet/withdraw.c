/* panelctl fleet withdraw: removes a standing order. The panels stay as they are. */
#include <errno.h>

#include "cli/fleet/actions.h"
#include "cli/fleet/orders.h"
#include "cli/output.h"

static void ignore_message(void *data, const struct message *message)
{
}

int fleet_withdraw(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error)
{
	const char *const *options = invocation->options;
	struct broker *broker = NULL;
	char topic[TOPIC_SIZE];
	struct fleet fleet;

	if (!options[OPTION_ALL] && !options[OPTION_GROUP] && !options[OPTION_ID])
		return error_set(error, -EINVAL, "say which order: --all, --group NAME or --id ID");

	int result = fleet_parse(&fleet, invocation, error);
	if (result == 0)
		result = broker_open(&fleet, ignore_message, NULL, &broker, error);
	if (result == 0) {
		topic_make(topic, fleet.mqtt.prefix, fleet.scope, fleet.name, ORDER_LEAF);
		broker_publish(broker, topic, "", true);
		result = broker_sync(broker, error);
	}
	if (result == 0 && !fleet.json)
		output_line("withdrew %s", topic);
	broker_free(broker);
	return result;
}
