#include "cli/capture/csv-settings.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "cli/capture/csv-label.h"
#include "cli/capture/decimal-mark.h"
#include "cli/capture/sample-rate.h"
#include "lib/base/text.h"

#define KEY_SIZE 32
#define VALUE_SIZE 64

/* "key: value" or "key = value" in one cell, or a key with its value to the right or below. */
struct setting {
	const struct csv_row *row;
	const char *key_cell, *value, *after_value, *below;
	unsigned column;
};

/* Siglent writes "CH1:1e-6 CH2:1e-6". The unit may be in the next cell, or follow the key. */
static void copy_value(const struct setting *setting, char value[VALUE_SIZE])
{
	const char *text = setting->value, *colon = strchr(text, ':');
	const char *unit = setting->key_cell + strcspn(setting->key_cell, "([:=");

	text_copy(value, VALUE_SIZE, colon ? colon + 1 + strspn(colon + 1, " ") : text);
	if (colon)
		value[strcspn(value, " ")] = '\0';
	if (strchr(value, ',') && decimal_mark_is_unclear(value))
		value[0] = '\0';
	for (char *comma = value; (comma = strchr(comma, ','));)
		*comma = '.';
	if (!value[0] || value[strspn(value, "0123456789+-.eE")])
		return;
	if (*unit == '(' || *unit == '[')
		text_append(value, VALUE_SIZE, "%.*s", (int)strcspn(unit + 1, ")]"), unit + 1);
	else if (cell_parse(setting->after_value).kind == CELL_TEXT &&
		 !strpbrk(setting->after_value, " :="))
		text_append(value, VALUE_SIZE, "%s", setting->after_value);
}

static void read_interval(struct csv_settings *settings, const struct setting *setting)
{
	const struct unit key_unit = label_parse(setting->key_cell).unit;
	char value[VALUE_SIZE];
	struct cell cell;

	copy_value(setting, value);
	cell = cell_parse(value);
	if (cell.kind != CELL_NUMBER)
		cell = cell_parse(setting->below);
	if (cell.unit.quantity == QUANTITY_NONE)
		cell.unit = key_unit.quantity == QUANTITY_TIME ? key_unit : unit_find("s");

	const long double interval_ns = cell.number * cell.unit.scale;

	if (cell.kind == CELL_NUMBER && cell.unit.quantity == QUANTITY_TIME &&
	    interval_ns >= 1e9L / SAMPLE_RATE_MAX_HZ && interval_ns <= 1e9L / SAMPLE_RATE_MIN_HZ)
		settings->interval_ns = (double)interval_ns;
	settings->is_setting[setting->column] = true;
}

/* Only differences of time matter, so the start is not needed. */
static void read_start(struct csv_settings *settings, const struct setting *setting)
{
	settings->is_setting[setting->column] = true;
}

static void read_rate(struct csv_settings *settings, const struct setting *setting)
{
	char value[VALUE_SIZE];

	copy_value(setting, value);
	settings->rate_hz = sample_rate_parse(value);
}

static void read_time_unit(struct csv_settings *settings, const struct setting *setting)
{
	settings->time_unit_ns = unit_find_ns(setting->value);
}

/* The names stand above their channels, or one name stands to the left of its channel. */
static void read_source(struct csv_settings *settings, const struct setting *setting)
{
	for (unsigned i = setting->column + 1;
	     i < setting->row->count && cell_parse(setting->row->cells[i]).kind == CELL_TEXT; i++)
		settings->sources[i] = setting->row->cells[i];
}

/* Keeps the letters and digits before any unit or value, in lower case. */
static void copy_key(const char *cell, char key[KEY_SIZE])
{
	size_t length = 0;

	for (; *cell && !strchr("([:=", *cell) && length < KEY_SIZE - 1; cell++)
		if (isalnum((unsigned char)*cell))
			key[length++] = (char)tolower((unsigned char)*cell);
	key[length] = '\0';
}

static void read_cell(const struct csv_head *head, unsigned line, unsigned column,
		      struct csv_settings *settings)
{
	static const struct {
		const char *keys[12];
		void (*read)(struct csv_settings *settings, const struct setting *setting);
	} readers[] = {
		{ { "sampleinterval", "samplinginterval", "sampleperiod", "samplingperiod",
		    "timeinterval", "increment", "xincrement", "xinc", "tinc", "hresolution" },
		  read_interval },
		{ { "start", "t0" }, read_start },
		{ { "samplerate", "samplingrate", "samplefrequency", "samplingfrequency" },
		  read_rate },
		{ { "horizontalunits", "horizontalunit", "xunits", "xunit" }, read_time_unit },
		{ { "source", "tracename" }, read_source },
	};
	struct setting setting = {
		.row = &head->lines[line].row,
		.key_cell = csv_head_cell(head, line, column),
		.below = line + 1 < head->first_row ? csv_head_cell(head, line + 1, column) : "",
		.column = column,
	};
	char key[KEY_SIZE];

	setting.value = setting.key_cell + strcspn(setting.key_cell, ":=");
	setting.value += strspn(setting.value, ":= ");
	if (!setting.value[0])
		setting.value = csv_head_cell(head, line, ++column);
	setting.after_value = csv_head_cell(head, line, column + 1);
	copy_key(setting.key_cell, key);
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
		for (const char *const *known = readers[i].keys; *known; known++)
			if (strcmp(key, *known) == 0)
				readers[i].read(settings, &setting);
}

/* DSView's "libsigrok4DSL" writes other times than libsigrok does. */
static void read_sigrok_comment(const char *text, struct csv_settings *settings)
{
	const char *channels = strstr(text, "Channels (");
	const char *colon = channels ? strchr(channels, ':') : NULL;

	if (strstr(text, "generated by libsigrok ")) {
		settings->sigrok = true;
		settings->truncated_times = strstr(text, "libsigrok 0.5") != NULL;
	} else if (colon) {
		settings->channel_list = colon + 1;
	}
}

void csv_settings_read(const struct csv_head *head, struct csv_settings *settings)
{
	*settings = (struct csv_settings){ .rate_hz = head->sigrok_rate_hz };
	for (unsigned line = 0; line < head->line_count; line++) {
		if (line < head->first_row && csv_is_comment(head->lines[line].text))
			read_sigrok_comment(head->lines[line].text, settings);
		for (unsigned column = 0; column < head->lines[line].row.count; column++)
			if (line < head->first_row || !head->has_values[column])
				read_cell(head, line, column, settings);
	}
}
