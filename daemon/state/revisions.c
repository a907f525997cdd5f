#include "daemon/state/revisions.h"

#include <string.h>

#include "lib/base/text.h"

/* The source's place, or else the last. */
static size_t find(const struct revisions *revisions, const char *source)
{
	size_t i = 0;

	while (i + 1 < REVISIONS_KEPT && strcmp(revisions->list[i].source, source) != 0)
		i++;
	return i;
}

const char *revisions_get(const struct revisions *revisions, const char *source)
{
	const struct revision *revision = &revisions->list[find(revisions, source)];

	return strcmp(revision->source, source) == 0 ? revision->text : "";
}

void revisions_set(struct revisions *revisions, const char *source, const char *text)
{
	struct revision *list = revisions->list;

	memmove(list + 1, list, find(revisions, source) * sizeof(*list));
	memset(list, 0, sizeof(*list));
	text_copy(list->source, sizeof(list->source), source);
	text_copy(list->text, sizeof(list->text), text);
}

/* The oldest first, so that reading it restores the order. */
json_t *revisions_to_json(const struct revisions *revisions)
{
	json_t *object = json_object();

	for (size_t i = REVISIONS_KEPT; i-- > 0;)
		if (revisions->list[i].source[0])
			json_object_set_new(object, revisions->list[i].source,
					    json_string(revisions->list[i].text));
	return object;
}

bool revisions_from_json(struct revisions *revisions, const json_t *object)
{
	json_t *copy = json_deep_copy(object);
	bool whole = json_is_object(copy);
	const char *source = NULL;
	json_t *text = NULL;

	json_object_foreach(copy, source, text) {
		if (json_is_string(text) && source[0] && strlen(source) < ORDER_SOURCE_SIZE &&
		    json_string_length(text) < ORDER_REVISION_SIZE)
			revisions_set(revisions, source, json_string_value(text));
		else
			whole = false;
	}
	json_decref(copy);
	return whole;
}
