/* A bare echo client: it publishes each command again, padded to a size. */
#include <string.h>

#include "tests/bench/support-mqtt.h"
#include "tests/bench/support.h"

struct echo {
	const char *topic;
	char *payload;
	int size;
	bool retained;
};

static void on_message(struct mosquitto *client, void *data,
		       const struct mosquitto_message *message)
{
	const struct echo *echo = data;

	if (message->payloadlen > 0 && message->payloadlen <= echo->size)
		memcpy(echo->payload, message->payload, (size_t)message->payloadlen);
	check(mosquitto_publish(client, NULL, echo->topic, echo->size, echo->payload, QOS,
				echo->retained));
}

int main(int argc, char **argv)
{
	if (argc != 6)
		errx(2, "usage: floor-mqtt PORT FILTER REPLY_TOPIC SIZE RETAINED");

	struct echo echo = { argv[3], zeroed(number(argv[4]), 1), number(argv[4]),
			     number(argv[5]) };
	struct mosquitto *client = client_connect(number(argv[1]), &echo);

	mosquitto_message_callback_set(client, on_message);
	check(mosquitto_subscribe(client, NULL, argv[2], QOS));
	for (;;)
		check(mosquitto_loop(client, KEEPALIVE_S * 1000, 1));
}
