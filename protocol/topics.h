/* MQTT topics: PREFIX/ID/LEAF for one panel, PREFIX/group/NAME/LEAF or PREFIX/all/LEAF for many. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define TOPIC_SIZE 384

/* For a reply. A broker disconnects a client that publishes to a topic with too many levels. */
#define TOPIC_MAX_LEVELS 64

enum topic_scope {
	SCOPE_PANEL,
	SCOPE_GROUP,
	SCOPE_ALL,
};

/* The name is the panel's id or the group's; SCOPE_ALL has none. */
void topic_make(char topic[TOPIC_SIZE], const char *prefix, enum topic_scope scope,
		const char *name, const char *leaf);

/* Returns what follows the scope's levels, or NULL if the topic is not under the prefix. */
const char *topic_leaf(const char *topic, const char *prefix, enum topic_scope *scope);

void topic_make_discovery(char topic[TOPIC_SIZE], const char *discovery_prefix, const char *id);

/* For "discovery = entities". With "+" as the platform and the name, it is a filter for all. */
void topic_make_entity(char topic[TOPIC_SIZE], const char *discovery_prefix, const char *platform,
		       const char *id, const char *name);

/* Whether a reply may use this topic. Topics for commands, status and discovery are refused. */
bool topic_takes_replies(const char *topic, const char *prefix, const char *discovery_prefix);
