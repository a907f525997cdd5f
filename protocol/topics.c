#include "protocol/topics.h"

#include <stdio.h>
#include <string.h>

#include "lib/base/util.h"

void topic_make(char topic[TOPIC_SIZE], const char *prefix, enum topic_scope scope,
		const char *name, const char *leaf)
{
	snprintf(topic, TOPIC_SIZE, "%s/%s%s/%s", prefix, scope == SCOPE_GROUP ? "group/" : "",
		 scope == SCOPE_ALL ? "all" : name, leaf);
}

/* Returns what follows these levels, or NULL if the topic does not start with them. */
static const char *after(const char *topic, const char *levels)
{
	const size_t length = strlen(levels);

	return strncmp(topic, levels, length) == 0 && topic[length] == '/' ? topic + length + 1
									   : NULL;
}

const char *topic_leaf(const char *topic, const char *prefix, enum topic_scope *scope)
{
	const char *rest = after(topic, prefix);

	if (!rest)
		return NULL;

	const char *group = after(rest, "group");
	const char *slash = strchr(group ? group : rest, '/');

	*scope = group ? SCOPE_GROUP : after(rest, "all") ? SCOPE_ALL : SCOPE_PANEL;
	return slash ? slash + 1 : NULL;
}

void topic_make_discovery(char topic[TOPIC_SIZE], const char *discovery_prefix, const char *id)
{
	snprintf(topic, TOPIC_SIZE, "%s/device/%s/config", discovery_prefix, id);
}

void topic_make_entity(char topic[TOPIC_SIZE], const char *discovery_prefix, const char *platform,
		       const char *id, const char *name)
{
	snprintf(topic, TOPIC_SIZE, "%s/%s/%s/%s/config", discovery_prefix, platform, id, name);
}

static unsigned count_levels(const char *topic)
{
	unsigned count = 1;

	for (; *topic; topic++)
		count += *topic == '/';
	return count;
}

bool topic_takes_replies(const char *topic, const char *prefix, const char *discovery_prefix)
{
	static const char *const leaves[] = { "availability", "state", "info",   "event",
					      "set",          "rpc",   "desired" };
	enum topic_scope scope = SCOPE_PANEL;
	const char *leaf = topic_leaf(topic, prefix, &scope);

	if (!topic[0] || topic[0] == '$' || strpbrk(topic, "+#") || strlen(topic) >= TOPIC_SIZE ||
	    count_levels(topic) > TOPIC_MAX_LEVELS || after(topic, discovery_prefix))
		return false;
	for (size_t i = 0; leaf && i < ARRAY_SIZE(leaves); i++)
		if (strcmp(leaf, leaves[i]) == 0)
			return false;
	return !leaf || !after(leaf, "set");
}
