#include "cli/video-switch/saved-layout.h"

#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/output.h"
#include "lib/base/text.h"

#define READ_TEXT(field, object, key) text_copy(field, sizeof(field), value_text(object, key))

static void choose_path(char path[PATH_MAX], const char *output_option)
{
	const char *folder = getenv("XDG_RUNTIME_DIR");
	const char *display = getenv("DISPLAY");
	char name[NAME_MAX] = "";

	text_append(name, sizeof(name), "paneld-video-switch%s%s%s.json", display ? display : "",
		    output_option ? "-" : "", output_option ? output_option : "");
	for (char *slash; (slash = strchr(name, '/'));)
		*slash = '_';
	path[0] = '\0';
	if (folder && *folder)
		text_append(path, PATH_MAX, "%s/%s", folder, name);
}

static json_t *output_to_json(const struct x_output *output)
{
	return json_pack("{s:s, s:b, s:s, s:s, s:s, s:s, s:s, s:s}", "name", output->name,
			 "primary", output->primary, "mode", output->mode, "rate", output->rate,
			 "position", output->position, "rotation", output->rotation, "reflection",
			 output->reflection, "transform", output->transform);
}

static void output_from_json(struct x_output *output, const json_t *object)
{
	output->primary = json_is_true(json_object_get(object, "primary"));
	READ_TEXT(output->name, object, "name");
	READ_TEXT(output->mode, object, "mode");
	READ_TEXT(output->rate, object, "rate");
	READ_TEXT(output->position, object, "position");
	READ_TEXT(output->rotation, object, "rotation");
	READ_TEXT(output->reflection, object, "reflection");
	READ_TEXT(output->transform, object, "transform");
}

void saved_layout_load(struct saved_layout *saved, const char *output_option)
{
	struct x_screen *screen = &saved->screen;

	choose_path(saved->path, output_option);

	json_t *root = json_load_file(saved->path, 0, NULL);
	const json_t *outputs = json_object_get(root, "outputs");

	READ_TEXT(saved->output, root, "output");
	READ_TEXT(screen->size, root, "size");
	screen->output_count = MIN(json_array_size(outputs), X_MAX_OUTPUTS);
	for (size_t i = 0; i < screen->output_count; i++)
		output_from_json(&screen->outputs[i], json_array_get(outputs, i));
	json_decref(root);
}

int saved_layout_store(struct saved_layout *saved, const struct x_screen *screen,
		       const char *output, struct error *error)
{
	json_t *outputs = json_array();
	int r = 0;

	text_copy(saved->output, sizeof(saved->output), output);
	text_copy(saved->screen.size, sizeof(saved->screen.size), screen->size);
	saved->screen.output_count = 0;
	for (size_t i = 0; i < screen->output_count; i++) {
		if (!screen->outputs[i].on)
			continue;
		saved->screen.outputs[saved->screen.output_count++] = screen->outputs[i];
		json_array_append_new(outputs, output_to_json(&screen->outputs[i]));
	}

	json_t *root = json_pack("{s:s, s:s, s:o}", "output", output, "size", screen->size,
				 "outputs", outputs);
	if (saved->path[0] && json_dump_file(root, saved->path, 0) < 0)
		r = error_set(
			error, -EIO,
			"cannot write %s: %s; a restart of video-switch would lose the layout",
			saved->path, strerror(errno));
	json_decref(root);
	return r;
}

void saved_layout_forget(struct saved_layout *saved)
{
	saved->output[0] = '\0';
	saved->screen.output_count = 0;
	unlink(saved->path);
}
