#include "lib/model/modeline.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"

#define SPACE " \t\r\n"
#define MAX_WORDS 32
#define NUMBERS 9

#define EXAMPLE "write it as: Modeline \"NAME\" 148.5 1920 2008 2052 2200 1080 1084 1089 1125"

/* Splits the text into words. A quoted name is one word. A comment ends with its line. */
static unsigned split(char *text, const char *words[MAX_WORDS])
{
	unsigned count = 0;

	while (count < MAX_WORDS && *(text += strspn(text, SPACE))) {
		if (*text == '#') {
			text += strcspn(text, "\r\n");
			continue;
		}
		words[count++] = text;
		text += *text == '"' ? 1 + strcspn(text + 1, "\"") : strcspn(text, SPACE);
		if (*text)
			*text++ = '\0';
	}
	return count;
}

static unsigned count_numbers(const char **words, unsigned count, double numbers[MAX_WORDS])
{
	unsigned found = 0;

	while (found < count && text_to_number(words[found], &numbers[found], NULL))
		found++;
	return found;
}

bool modeline_read_axis(const double numbers[4], struct video_axis *axis)
{
	for (unsigned i = 0; i < 4; i++)
		if (numbers[i] != floor(numbers[i]) || numbers[i] < (i ? numbers[i - 1] : 1) ||
		    numbers[i] > MODELINE_MAX_PIXELS)
			return false;
	*axis = (struct video_axis){ (uint32_t)numbers[0], (uint32_t)numbers[1],
				     (uint32_t)numbers[2], (uint32_t)numbers[3] };
	return true;
}

static int read_flags(const char **words, unsigned count, struct video_mode *mode,
		      struct error *error)
{
	mode->progressive = true;
	for (unsigned i = 0; i < count; i++) {
		const char *flag = words[i] + (words[i][0] == '"');
		const bool sync = (flag[0] == '+' || flag[0] == '-') && flag[1] &&
				  strchr("hHvVcC", flag[1]) && strcasecmp(flag + 2, "sync") == 0;

		if (strcasecmp(flag, "interlace") == 0 || strcasecmp(flag, "doublescan") == 0)
			mode->progressive = false;
		else if (!sync && strcasecmp(flag, "composite") != 0)
			return error_set(error, -EINVAL,
					 "\"%.32s\" is no flag of a modeline; give one modeline, "
					 "with flags such as +hsync -vsync",
					 flag);
	}
	return 0;
}

int modeline_parse(const char *text, struct video_mode *mode, struct error *error)
{
	char copy[MODELINE_MAX_BYTES + 1];
	const char *words[MAX_WORDS];
	double numbers[MAX_WORDS];

	if (!text_copy(copy, sizeof(copy), text))
		return error_set(error, -EINVAL,
				 "the modeline is longer than the limit of %d bytes",
				 MODELINE_MAX_BYTES);

	const unsigned count = split(copy, words);
	unsigned at = count > 0 && strcasecmp(words[0], "modeline") == 0;

	if (at < count && !text_to_number(words[at], &numbers[0], NULL))
		at++;
	if (count_numbers(words + at, count - at, numbers) != NUMBERS)
		return error_set(error, -EINVAL,
				 "a modeline has a clock in MHz and eight timings; " EXAMPLE);
	if (numbers[0] < 0.001 || numbers[0] > MODELINE_MAX_CLOCK_MHZ)
		return error_set(error, -EINVAL,
				 "the clock must be in MHz, above 0 and at most %d; " EXAMPLE,
				 MODELINE_MAX_CLOCK_MHZ);
	if (!modeline_read_axis(numbers + 1, &mode->horizontal) ||
	    !modeline_read_axis(numbers + 5, &mode->vertical))
		return error_set(error, -EINVAL,
				 "each four timings must be whole numbers that rise from 1 to at "
				 "most %d; " EXAMPLE,
				 MODELINE_MAX_PIXELS);
	mode->clock_khz = (uint32_t)lround(numbers[0] * 1e3);
	return read_flags(words + at + NUMBERS, count - at - NUMBERS, mode, error);
}

void modeline_name(const struct video_mode *mode, char *buffer, size_t size)
{
	snprintf(buffer, size, "%ux%u@%.2f", mode->horizontal.active, mode->vertical.active,
		 video_frame_rate(mode));
}

void modeline_write(const struct video_mode *mode, char *buffer, size_t size)
{
	const struct video_axis *h = &mode->horizontal;
	const struct video_axis *v = &mode->vertical;

	snprintf(buffer, size, "Modeline \"%ux%u_%.2f\" %.3f %u %u %u %u %u %u %u %u%s", h->active,
		 v->active, video_frame_rate(mode), mode->clock_khz / 1e3, h->active, h->sync_start,
		 h->sync_end, h->total, v->active, v->sync_start, v->sync_end, v->total,
		 mode->progressive ? "" : " interlace");
}

static void write_axis(char letter, const struct video_axis *axis, char *buffer, size_t size)
{
	text_append(buffer, size, "\t%cactive = <%u>;\n", letter, axis->active);
	text_append(buffer, size, "\t%cfront-porch = <%u>;\n", letter,
		    axis->sync_start - axis->active);
	text_append(buffer, size, "\t%csync-len = <%u>;\n", letter,
		    axis->sync_end - axis->sync_start);
	text_append(buffer, size, "\t%cback-porch = <%u>;\n", letter, axis->total - axis->sync_end);
}

void modeline_write_node(const struct video_mode *mode, char *buffer, size_t size)
{
	snprintf(buffer, size, "panel-timing {\n\tclock-frequency = <%u000>;\n", mode->clock_khz);
	write_axis('h', &mode->horizontal, buffer, size);
	write_axis('v', &mode->vertical, buffer, size);
	text_append(buffer, size, "};\n");
}
