/* The status of one panel or of many, in Prometheus's text format. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

struct prometheus_panel {
	const json_t *info;   /* "id", "name", "model" and "version" */
	const json_t *status; /* may be NULL */
	bool online;
};

void prometheus_print(const struct prometheus_panel *panels, size_t count);
