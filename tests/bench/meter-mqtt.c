/*
 * Publishes COUNT commands, with "##" replaced by a new brightness in each. After each it waits
 * for ANSWERS messages that hold that brightness, and prints the time in ns. With no answers to
 * wait for it is a flood, as fast as the broker acknowledges.
 */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "tests/bench/support-mqtt.h"
#include "tests/bench/support.h"

#define MAX_IN_FLIGHT 16
#define PATIENCE_NS (60 * SECOND_NS)

struct meter {
	struct mosquitto *client;
	char mark[32];
	int awaited; /* answers, or the subscription */
	int in_flight;
	int64_t answered_ns;
};

static void on_message(struct mosquitto *client, void *data,
		       const struct mosquitto_message *message)
{
	struct meter *meter = data;

	meter->answered_ns = now_ns();
	if (!message->retain && message->payload && strstr(message->payload, meter->mark))
		meter->awaited--;
}

static void on_subscribe(struct mosquitto *client, void *data, int id, int count,
			 const int *granted)
{
	((struct meter *)data)->awaited--;
}

static void on_acknowledge(struct mosquitto *client, void *data, int id)
{
	((struct meter *)data)->in_flight--;
}

static void meter_wait(struct meter *meter)
{
	const int64_t until_ns = now_ns() + PATIENCE_NS;

	while (meter->awaited > 0 || meter->in_flight >= MAX_IN_FLIGHT) {
		check(mosquitto_loop(meter->client, 1000, 1));
		if (now_ns() > until_ns)
			errx(1, "%d answers are missing", meter->awaited);
	}
}

static int64_t meter_send(struct meter *meter, const char *topic, const char *command)
{
	const int64_t sent_ns = now_ns();

	meter->in_flight++;
	check(mosquitto_publish(meter->client, NULL, topic, (int)strlen(command), command, QOS,
				false));
	meter_wait(meter);
	return meter->answered_ns - sent_ns;
}

int main(int argc, char **argv)
{
	char *level = argc == 7 ? strstr(argv[3], "##") : NULL;
	struct meter meter = { 0 };

	if (!level)
		errx(2, "usage: meter-mqtt PORT TOPIC COMMAND FILTER ANSWERS COUNT");

	const int answers = number(argv[5]);
	const int count = number(argv[6]);

	meter.client = client_connect(number(argv[1]), &meter);
	mosquitto_message_callback_set(meter.client, on_message);
	mosquitto_subscribe_callback_set(meter.client, on_subscribe);
	mosquitto_publish_callback_set(meter.client, on_acknowledge);
	check(mosquitto_subscribe(meter.client, NULL, argv[4], QOS));
	meter.awaited = 1;
	meter_wait(&meter);

	for (int i = 0; i < count; i++) {
		/* Only the last is 10, so the next run starts with a change too. */
		level[0] = (char)(i == count - 1 ? '1' : '2' + i % 8);
		level[1] = '0';
		snprintf(meter.mark, sizeof(meter.mark), "\"brightness\":%.2s", level);
		meter.awaited = answers;
		printf("%" PRId64 "\n", meter_send(&meter, argv[2], argv[3]));
	}
	mosquitto_destroy(meter.client);
	return 0;
}
