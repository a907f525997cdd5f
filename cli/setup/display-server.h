/* Finds the running program that owns the display, and says how its video can be switched. */
#pragma once

/* From the best case to the worst. */
enum video_method {
	VIDEO_BY_CONNECTOR,
	VIDEO_BY_COMMAND,
	VIDEO_HARMFUL, /* forcing the connector off can end the program */
};

struct display_server {
	const char *name; /* NULL if no known one runs */
	enum video_method method;
	const char *warning; /* or NULL */
};

/* If several run, it returns the worst case. */
struct display_server display_server_find(void);
