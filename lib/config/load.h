/* Reads configs and profiles. An error names the file, the line, the cause and the remedy. */
#pragma once

#include "lib/model/config.h"

/* Where to look. Any string may be NULL. */
struct config_request {
	const char *path;        /* the config file; without one, model must be given */
	const char *model;       /* overrides the file's: a shipped profile, or a path */
	const char *profile_dir; /* searched first, then $PANELD_PROFILE_DIR, then the installed */
	bool simulate;           /* without [wiring], wire all but the analogue dimming input */
};

/* The files that a config came from, as UTF-8: enough to load it again when they have changed. */
struct config_texts {
	char *config;
	char *profile;
};

/* On success the caller releases texts, which may be NULL if they are not wanted. */
int config_load(const struct config_request *request, struct config *config,
		struct config_texts *texts, struct error *error);

/*
 * For the texts that the previous process handed over. A rule that config_load would refuse with
 * this wiring is only marked, and shows as not enforced.
 */
int config_parse(const struct config_request *request, const struct config_texts *texts,
		 struct config *config, struct error *error);
void config_texts_release(struct config_texts *texts);

/* The model is a name in any letter case, or a path. profile_dir may be NULL. */
int profile_load(const char *model, const char *profile_dir, struct profile *profile,
		 struct error *error);

/* Calls visit with each model's name, in alphabetical order. */
int profile_list(const char *profile_dir, void (*visit)(void *data, const char *model), void *data,
		 struct error *error);
