#include "tests/fuzz/support/support.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "lib/base/text.h"
#include "lib/config/load.h"
#include "protocol/buffer.h"

/* The linker puts this in the place of the one step that opens what a config names. */
int skip_files(struct mqtt_config *mqtt, struct error *error) __asm__("__wrap_mqtt_read_files");

int skip_files(struct mqtt_config *mqtt, struct error *error)
{
	return 0;
}

void fail(const char *file, int line, const char *why)
{
	fprintf(stderr, "%s:%d: property failed: %s\n", file, line, why);
	abort();
}

const struct module *module_get(size_t index)
{
	static const char *const paths[MODULE_COUNT] = {
		SRCDIR "/config/panels/V460H1-LE5.conf",  SRCDIR "/config/panels/V460H1-LH9.conf",
		SRCDIR "/config/panels/V470H1-LH2.conf",  SRCDIR "/config/panels/V546H1-LH3.conf",
		SRCDIR "/config/panels/V580DK1-KS1.conf", SRCDIR "/tests/profiles/TWO-RAILS.conf",
	};
	static struct module modules[MODULE_COUNT];
	struct module *module = &modules[index % MODULE_COUNT];
	struct error error;

	if (module->text)
		return module;
	if (file_read_text(paths[index % MODULE_COUNT], &module->text, &error) < 0 ||
	    config_parse(&(struct config_request){ .simulate = true },
			 &(struct config_texts){ .profile = module->text }, &module->config,
			 &error) < 0)
		FAIL(error.text);
	return module;
}

char *input_text(const uint8_t *data, size_t size)
{
	char *text = strndup((const char *)data, size);

	REQUIRE(text);
	return text;
}

const char *input_file(const uint8_t *data, size_t size)
{
	static char path[32];
	static int fd = -1;

	if (fd < 0) {
		fd = memfd_create("input", MFD_CLOEXEC);
		REQUIRE(fd >= 0);
		text_append(path, sizeof(path), "/proc/self/fd/%d", fd);
	}
	REQUIRE(ftruncate(fd, 0) == 0 && pwrite(fd, data, size, 0) == (ssize_t)size);
	return path;
}

char *input_decode(const uint8_t *data, size_t size)
{
	struct error error = { "" };
	char *text = NULL;

	if (file_read_text(input_file(data, size), &text, &error) < 0)
		require_message(&error);
	return text;
}

void require_message(const struct error *error)
{
	const size_t length = strnlen(error->text, sizeof(error->text));

	REQUIRE(length > 0 && length < sizeof(error->text));
	REQUIRE(!strpbrk(error->text, "\r\n\033"));

	/* jansson judges the UTF-8, since the code under test cannot be its own judge. */
	json_t *string = json_string(error->text);
	REQUIRE(string);
	json_decref(string);
}

json_t *require_json(const char *text, size_t length)
{
	json_error_t problem;
	json_t *value = json_loadb(text, length, JSON_ALLOW_NUL | JSON_REJECT_DUPLICATES, &problem);

	if (!value)
		FAIL(problem.text);
	REQUIRE(!memchr(text, '\n', length));
	return value;
}

json_t *require_writable(json_t *value)
{
	struct buffer text = { 0 };

	buffer_add_json(&text, value);
	json_decref(value);
	REQUIRE(!text.failed);
	value = require_json(text.data, text.length);
	buffer_release(&text);
	return value;
}
