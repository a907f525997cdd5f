/* panelctl fleet withdraw: removes a standing order. The panels stay as they are. */
#include <errno.h>

#include "cli/fleet/actions.h"
#include "cli/fleet/orders.h"
#include "cli/output.h"

struct withdrawal {
	struct fleet fleet;
	struct broker *broker;
	char topic[TOPIC_SIZE];
	bool stored;
};

static void on_message(void *data, const struct message *message)
{
	struct withdrawal *withdrawal = data;

	withdrawal->stored |= message->retained && message->size > 0;
}

/* Each subscription makes the broker send the retained message again. */
static int look_for_order(struct withdrawal *withdrawal, struct error *error)
{
	withdrawal->stored = false;
	broker_subscribe(withdrawal->broker, withdrawal->topic);
	return broker_sync(withdrawal->broker, error);
}

/* MQTT 3.1.1 acknowledges even what the ACL denies, so this checks that the order is gone. */
static int remove_order(struct withdrawal *withdrawal, struct error *error)
{
	int result = look_for_order(withdrawal, error);
	if (result < 0)
		return result;

	const bool existed = withdrawal->stored;

	broker_publish(withdrawal->broker, withdrawal->topic, "", true);
	result = broker_sync(withdrawal->broker, error);
	if (result == 0)
		result = look_for_order(withdrawal, error);
	if (result == 0 && withdrawal->stored)
		return error_set(error, -EACCES, "the broker did not remove %s; check its ACL",
				 withdrawal->topic);
	if (result == 0 && !withdrawal->fleet.json)
		output_line("%s %s", existed ? "withdrew" : "there was no order at",
			    withdrawal->topic);
	return result;
}

int fleet_withdraw(const struct invocation *invocation, struct rpc_client *client,
		   struct error *error)
{
	const char *const *options = invocation->options;
	struct withdrawal withdrawal = { .broker = NULL };
	struct fleet *fleet = &withdrawal.fleet;

	if (!options[OPTION_ALL] && !options[OPTION_GROUP] && !options[OPTION_ID])
		return error_set(error, -EINVAL, "say which order: --all, --group NAME or --id ID");

	int result = fleet_parse(fleet, invocation, error);
	if (result == 0)
		result = broker_open(fleet, on_message, &withdrawal, &withdrawal.broker, error);
	if (result == 0) {
		topic_make(withdrawal.topic, fleet->mqtt.prefix, fleet->scope, fleet->name,
			   ORDER_LEAF);
		result = remove_order(&withdrawal, error);
	}
	broker_free(withdrawal.broker);
	return result;
}
