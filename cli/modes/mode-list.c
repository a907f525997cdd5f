#include "cli/modes/mode-list.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "lib/base/text.h"
#include "lib/model/modeline.h"

/* Drivers may state a nominal rate. A lost digit or a lost interlace flag is much further off. */
#define RATE_NOTED 0.02
#define RATE_REFUSED 0.2

void raw_axis_from_porches(double axis[4], double active, double front, double sync, double back)
{
	axis[0] = active;
	axis[1] = axis[0] + front;
	axis[2] = axis[1] + sync;
	axis[3] = axis[2] + back;
}

void raw_axis_from_field(double axis[4])
{
	for (unsigned i = 0; i < 4; i++)
		axis[i] *= 2;
	axis[3]++;
}

struct raw_mode raw_mode_from(const struct video_mode *mode)
{
	const struct video_axis *h = &mode->horizontal;
	const struct video_axis *v = &mode->vertical;

	return (struct raw_mode){
		.clock_khz = mode->clock_khz,
		.horizontal = { h->active, h->sync_start, h->sync_end, h->total },
		.vertical = { v->active, v->sync_start, v->sync_end, v->total },
		.interlaced = !mode->progressive,
	};
}

static void append(struct mode_list *list, const struct mode_entry *entry)
{
	if (list->count == MODE_LIST_MAX) {
		list->overflowed = true;
		return;
	}

	struct mode_entry *added = &list->entries[list->count++];

	*added = *entry;
	text_copy(added->source, sizeof(added->source), list->source);
	list->readable_count += entry->readable;
}

void mode_list_add_unreadable(struct mode_list *list, const char *format, ...)
{
	struct mode_entry entry = { .readable = false };
	va_list args;

	va_start(args, format);
	vsnprintf(entry.remark, sizeof(entry.remark), format, args);
	va_end(args);
	text_sanitize(entry.remark);
	append(list, &entry);
}

static bool same_entry(const struct mode_entry *a, const struct mode_entry *b)
{
	struct video_mode mode = a->mode;

	if (a->sync_unknown || b->sync_unknown) {
		mode.horizontal.sync_start = b->mode.horizontal.sync_start;
		mode.horizontal.sync_end = b->mode.horizontal.sync_end;
		mode.vertical.sync_start = b->mode.vertical.sync_start;
		mode.vertical.sync_end = b->mode.vertical.sync_end;
	}
	return a->readable && video_same_mode(&mode, &b->mode);
}

static void add_once(struct mode_list *list, const struct mode_entry *entry)
{
	for (struct mode_entry *old = list->entries; old < list->entries + list->count; old++) {
		if (!same_entry(old, entry))
			continue;
		if (old->sync_unknown && !entry->sync_unknown) {
			old->mode = entry->mode;
			old->sync_unknown = false;
		}
		return;
	}
	append(list, entry);
}

static bool read_axis(struct mode_list *list, const char *name, const double numbers[4],
		      struct video_axis *axis)
{
	if (modeline_read_axis(numbers, axis))
		return true;
	mode_list_add_unreadable(list,
				 "the %s timings come to %g %g %g %g, and must rise from 1 to at "
				 "most %d; check that no number is wrong or cut off",
				 name, numbers[0], numbers[1], numbers[2], numbers[3],
				 MODELINE_MAX_PIXELS);
	return false;
}

void mode_list_add(struct mode_list *list, const struct raw_mode *raw)
{
	struct mode_entry entry = {
		.readable = true,
		.sync_unknown = raw->sync_unknown,
		.mode.progressive = !raw->interlaced && !raw->double_scanned,
	};

	if (!read_axis(list, "horizontal", raw->horizontal, &entry.mode.horizontal) ||
	    !read_axis(list, "vertical", raw->vertical, &entry.mode.vertical))
		return;
	if (!(raw->clock_khz >= 1e3 && raw->clock_khz <= MODELINE_MAX_CLOCK_MHZ * 1e3)) {
		mode_list_add_unreadable(list,
					 "the clock comes to %g MHz, and must be 1-%d MHz; check "
					 "its unit, and that it is not cut off",
					 raw->clock_khz / 1e3, MODELINE_MAX_CLOCK_MHZ);
		return;
	}
	entry.mode.clock_khz = (uint32_t)lround(raw->clock_khz);

	/* For other modes, some tools state the rate of fields and some that of frames. */
	const bool comparable = raw->stated_hz > 0 && entry.mode.progressive;
	const double rate_hz = video_frame_rate(&entry.mode);
	const double difference = comparable ? fabs(rate_hz / raw->stated_hz - 1) : 0;

	if (difference > RATE_NOTED)
		snprintf(entry.remark, sizeof(entry.remark),
			 "the text says %g Hz, but its timings give %.2f Hz", raw->stated_hz,
			 rate_hz);
	else if (raw->note)
		text_copy(entry.remark, sizeof(entry.remark), raw->note);
	if (raw->end_missing && difference > RATE_REFUSED)
		mode_list_add_unreadable(list, "%s; check that nothing is cut off", entry.remark);
	else
		add_once(list, &entry);
}
