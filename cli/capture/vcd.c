#include "cli/capture/vcd.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/capture/sample-rate.h"
#include "lib/base/text.h"

#define SPACE " \t\r\v\f"
#define DIGITS "0123456789"
#define ID_SIZE 16
#define SECTION_SIZE 256

struct vcd {
	struct reader *reader;
	struct lines lines;
	bool blamed; /* the error names its line already, or is about none */
	double tick_ns, rate_hz;
	char *word; /* valid until the next is read */
	char *rest; /* of the line */
	char ids[CAPTURE_MAX_CHANNELS][ID_SIZE];
};

/* Returns 1 with a word, or 0 at the end. */
static int next_word(struct vcd *vcd)
{
	while (!*(vcd->rest += strspn(vcd->rest, SPACE))) {
		const int result = reader_next_line(vcd->reader, &vcd->lines);

		vcd->blamed = result < 0;
		if (result <= 0)
			return result;
		vcd->rest = vcd->lines.text;
	}
	vcd->word = vcd->rest;
	vcd->rest += strcspn(vcd->rest, SPACE);
	if (*vcd->rest)
		*vcd->rest++ = '\0';
	return 1;
}

static int need_word(struct vcd *vcd)
{
	const int result = next_word(vcd);

	if (result == 0)
		return error_set(vcd->reader->error, -EINVAL,
				 "the file is cut short; export it again");
	return result;
}

/* Joins the words before $end, as many as fit. */
static int read_section(struct vcd *vcd, char text[SECTION_SIZE])
{
	int result;

	text[0] = '\0';
	while ((result = need_word(vcd)) > 0 && strcmp(vcd->word, "$end") != 0)
		text_append(text, SECTION_SIZE, "%s%s", text[0] ? " " : "", vcd->word);
	return MIN(result, 0);
}

static int declare_timescale(struct vcd *vcd, char *text)
{
	char *unit;
	const double count = strtod(text, &unit);
	const double tick_ns = count * unit_find_ns(text_trim(unit));

	if (!(tick_ns >= 1e-6 && tick_ns <= 100e9))
		return error_set(vcd->reader->error, -EINVAL,
				 "the timescale must be 1 fs to 100 s, such as \"10 us\"");
	vcd->tick_ns = tick_ns;
	return 0;
}

/* sigrok: "Acquisition with 2/13 channels at 24 MHz". */
static int declare_comment(struct vcd *vcd, char *text)
{
	static const char lead[] = " channels at ";
	const char *found = strstr(text, lead);

	if (found)
		vcd->rate_hz = sample_rate_parse(found + strlen(lead));
	return 0;
}

static int declare_variable(struct vcd *vcd, char *text)
{
	const unsigned channel = vcd->reader->capture->channel_count;
	char *name = NULL;
	const char *type = strtok_r(text, " ", &name);
	const char *width = type ? strtok_r(NULL, " ", &name) : NULL;
	const char *id = width ? strtok_r(NULL, " ", &name) : NULL;
	int result;

	if (!id || !name || !name[0] || strlen(id) >= ID_SIZE)
		return error_set(vcd->reader->error, -EINVAL,
				 "$var needs a type, a width, a code of up to %d bytes and a name",
				 ID_SIZE - 1);
	if (strcmp(width, "1") != 0 && strncmp(type, "real", strlen("real")) != 0)
		return 0;
	result = reader_add_channel(vcd->reader, name);
	if (result == 0)
		text_copy(vcd->ids[channel], ID_SIZE, id);
	return result;
}

static int read_declaration(struct vcd *vcd)
{
	static const struct {
		const char *keyword;
		int (*declare)(struct vcd *vcd, char *text);
	} sections[] = {
		{ "$timescale", declare_timescale },
		{ "$comment", declare_comment },
		{ "$var", declare_variable },
	};
	char text[SECTION_SIZE];
	size_t i = 0;
	int result;

	if (vcd->word[0] != '$')
		return error_set(vcd->reader->error, -EINVAL,
				 "\"%.40s\" comes before $enddefinitions; export the file again",
				 vcd->word);
	while (i < ARRAY_SIZE(sections) && strcmp(vcd->word, sections[i].keyword) != 0)
		i++;
	result = read_section(vcd, text);
	return result == 0 && i < ARRAY_SIZE(sections) ? sections[i].declare(vcd, text) : result;
}

static int read_header(struct vcd *vcd)
{
	int result;

	while ((result = need_word(vcd)) > 0 && strcmp(vcd->word, "$enddefinitions") != 0)
		if ((result = read_declaration(vcd)) < 0)
			break;
	if (result < 0)
		return result;
	if (vcd->tick_ns == 0)
		return error_set(vcd->reader->error, -EINVAL,
				 "the times have no unit; add a $timescale");
	result = reader_begin(vcd->reader,
			      vcd->rate_hz > 0 ? vcd->rate_hz : vcd->lines.sigrok_rate_hz,
			      vcd->tick_ns);
	vcd->blamed = result < 0;
	return result;
}

/* Several variables may share a code. Returns how many do. */
static int set_value(struct vcd *vcd, const char *id, const struct cell *value)
{
	int count = 0;

	for (unsigned i = 0; i < vcd->reader->capture->channel_count; i++) {
		if (strcmp(vcd->ids[i], id) == 0) {
			const int result = reader_set_value(vcd->reader, i, value, 1);

			if (result < 0)
				return result;
			count++;
		}
	}
	return count;
}

static int refuse_word(const struct vcd *vcd)
{
	return error_set(vcd->reader->error, -EINVAL,
			 "\"%.40s\" is neither a time nor a declared channel's value; "
			 "export the file again",
			 vcd->word);
}

/* "b1 !" or "r0.5 !": the code is the next word. */
static int read_wide_value(struct vcd *vcd)
{
	const bool real = vcd->word[0] == 'r' || vcd->word[0] == 'R';
	const struct cell value = cell_parse(vcd->word + (real ? 1 : strlen(vcd->word) - 1));
	int result;

	if (value.kind == CELL_EMPTY || value.kind == CELL_TEXT || value.kind == CELL_DATE)
		return refuse_word(vcd);
	result = need_word(vcd);
	return result < 0 ? result : set_value(vcd, vcd->word, &value);
}

static int read_change(struct vcd *vcd)
{
	const char *word = vcd->word;
	const char level[] = { word[0], '\0' };
	char comment[SECTION_SIZE];
	struct cell value;
	int result;

	if (word[0] == '#' && word[1] && !word[1 + strspn(word + 1, DIGITS)])
		return reader_set_time(vcd->reader, strtold(word + 1, NULL) * vcd->tick_ns);
	/* $dumpvars and similar keywords only enclose ordinary values. */
	if (word[0] == '$')
		return strcmp(word, "$comment") == 0 ? read_section(vcd, comment) : 0;
	vcd->reader->timed = true; /* values before any time are at time 0 */
	if (strchr("bBrR", word[0]))
		return read_wide_value(vcd);
	if (!strchr("01xXzZ", word[0]))
		return refuse_word(vcd);
	value = cell_parse(level);
	result = set_value(vcd, word + 1, &value);
	return result == 0 ? refuse_word(vcd) : result;
}

int vcd_read(struct reader *reader)
{
	struct vcd vcd = { .reader = reader, .lines.fd = reader->fd };
	int result;

	vcd.word = vcd.rest = vcd.lines.text;
	result = read_header(&vcd);
	while (result >= 0 && (result = next_word(&vcd)) > 0)
		result = read_change(&vcd);
	return vcd.blamed ? result : lines_blame(vcd.lines.number, result, reader->error);
}
