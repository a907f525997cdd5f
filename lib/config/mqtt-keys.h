/* The config's [mqtt], and the files that it names. */
#pragma once

#include "lib/base/keys.h"
#include "lib/model/config.h"

key_parser key_topic_name; /* char[]: a panel's id */
key_parser key_topic_prefix;
key_parser key_groups; /* a struct mqtt_config */
key_parser key_host;

/* Fills in the defaults that depend on other keys, and refuses keys that contradict each other. */
int mqtt_finish(struct mqtt_config *mqtt, const struct ini *ini, struct error *error);

/* Reads the password from its file or systemd's credential, and checks that the TLS files open. */
int mqtt_read_files(struct mqtt_config *mqtt, struct error *error);

int key_discovery(const struct assignment *assignment, struct error *error);
