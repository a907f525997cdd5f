#include "lib/config/profile-dir.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/base/file.h"
#include "lib/base/text.h"
#include "lib/config/load.h"
#include "lib/config/profile-file.h"

#define SUFFIX ".conf"
#define MAX_MODELS 256

struct model_list {
	struct model {
		char name[64];
		const char *dir;
	} models[MAX_MODELS];
	size_t count;
};

static size_t stem_length(const char *name)
{
	const char *dot = strrchr(name, '.');

	return dot && strcmp(dot, SUFFIX) == 0 ? (size_t)(dot - name) : 0;
}

static const struct model *find_model(const struct model_list *list, const char *name)
{
	for (size_t i = 0; i < list->count; i++)
		if (strcasecmp(list->models[i].name, name) == 0)
			return &list->models[i];
	return NULL;
}

static void scan(struct model_list *list, const char *path)
{
	DIR *dir = path ? opendir(path) : NULL;

	if (!dir)
		return;
	for (const struct dirent *file; list->count < MAX_MODELS && (file = readdir(dir));) {
		struct model *model = &list->models[list->count];
		const size_t length = stem_length(file->d_name);

		if (length == 0 || length >= sizeof(model->name))
			continue;
		text_copy(model->name, length + 1, file->d_name);
		model->dir = path;
		if (!find_model(list, model->name))
			list->count++;
	}
	closedir(dir);
}

static int compare_models(const void *a, const void *b)
{
	return strcmp(((const struct model *)a)->name, ((const struct model *)b)->name);
}

static int read_model_list(struct model_list *list, const char *profile_dir, struct error *error)
{
	list->count = 0;
	scan(list, profile_dir);
	scan(list, getenv("PANELD_PROFILE_DIR"));
	scan(list, PROFILE_DIR);
	if (list->count == 0)
		return error_set(error, -ENOENT,
				 "there are no profiles in %s; install them, or name their folder "
				 "with --profile-dir",
				 profile_dir ? profile_dir : PROFILE_DIR);
	qsort(list->models, list->count, sizeof(list->models[0]), compare_models);
	return 0;
}

static int unknown_model(const struct model_list *list, const char *name, struct error *error)
{
	struct spelling guess = { .word = name };

	for (size_t i = 0; i < list->count; i++)
		spelling_offer(&guess, list->models[i].name);
	return error_set(error, -ENOENT, "unknown model \"%.64s\"; %s; or give a profile's path",
			 name, spelling_advice(&guess));
}

int profile_locate(const char *model, const char *beside, const char *profile_dir, char *path,
		   size_t size, struct error *error)
{
	struct model_list list;

	if (strchr(model, '/') || stem_length(model))
		return file_resolve(beside, model, path, size, error);

	const int r = read_model_list(&list, profile_dir, error);
	if (r < 0)
		return r;

	const struct model *found = find_model(&list, model);
	if (!found)
		return unknown_model(&list, model, error);
	path[0] = '\0';
	text_append(path, size, "%s/%s" SUFFIX, found->dir, found->name);
	return 0;
}

int profile_load(const char *model, const char *profile_dir, struct profile *profile,
		 struct error *error)
{
	char path[PATH_MAX];
	char *text = NULL;
	int r = profile_locate(model, NULL, profile_dir, path, sizeof(path), error);

	if (r == 0)
		r = file_read_text(path, &text, error);
	if (r == 0)
		r = profile_parse(path, text, profile, error);
	free(text);
	return r;
}

int profile_list(const char *profile_dir, void (*visit)(void *data, const char *model), void *data,
		 struct error *error)
{
	struct model_list list;
	const int r = read_model_list(&list, profile_dir, error);

	for (size_t i = 0; i < list.count; i++)
		visit(data, list.models[i].name);
	return r;
}
