#include "cli/modes/edid.h"

#include <stdio.h>
#include <string.h>

#include "cli/modes/standard-modes.h"

#define DESCRIPTOR_BYTES 18U
#define DISPLAYID_TIMING_BYTES 20U
#define CHECKSUM_AT 127U

/* Places in the base block */
enum {
	ESTABLISHED_AT = 35,
	STANDARD_AT = 38,
	DESCRIPTORS_AT = 54,
	EXTENSION_COUNT_AT = 126
};

enum {
	DESCRIPTOR_ESTABLISHED_III = 0xf7,
	DESCRIPTOR_CVT = 0xf8,
	DESCRIPTOR_STANDARD = 0xfa
};
enum {
	EXTENSION_CTA = 0x02,
	EXTENSION_VTB = 0x10,
	EXTENSION_DISPLAYID = 0x70
};
enum {
	CTA_VIDEO = 2,
	CTA_VENDOR = 3,
	CTA_FORMATS = 6,
	CTA_EXTENDED = 7
};
enum {
	CTA_VIDEO_420 = 0x0e,
	CTA_BLOCK_COUNT = 0x78
};
enum {
	DISPLAYID_TYPE_I = 0x03,
	DISPLAYID_TYPE_VII = 0x22
};

/* The tags of data blocks that give modes in other ways, mostly by a formula */
static const uint8_t other_cta_tags[] = { 0x22, 0x23, 0x2a };
static const uint8_t other_displayid_tags[] = { 0x04, 0x05, 0x06, 0x07, 0x08, 0x11,
						0x13, 0x23, 0x24, 0x25, 0x2a };

bool edid_has_header(const uint8_t *bytes, size_t length)
{
	static const uint8_t header[] = { 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0 };

	return length >= sizeof(header) && memcmp(bytes, header, sizeof(header)) == 0;
}

static void report_other(struct mode_list *list, const char *kind, unsigned tag)
{
	mode_list_add_unreadable(list,
				 "the modes of the %s with tag 0x%02x are not read; give the "
				 "output of edid-decode",
				 kind, tag);
}

static void report_overrun(struct mode_list *list)
{
	mode_list_add_unreadable(list, "a data block runs past its end, so modes may be missing; "
				       "\"edid-decode --check\" shows more");
}

static unsigned read_16(const uint8_t *bytes)
{
	return bytes[0] | (unsigned)bytes[1] << 8;
}

/* As in the kernel, the blanking includes any border. */
static void read_detailed(const uint8_t *d, struct mode_list *list)
{
	const int h_blank = d[3] | (d[4] & 0x0f) << 8;
	const int h_front = d[8] | (d[11] & 0xc0) << 2;
	const int h_sync = d[9] | (d[11] & 0x30) << 4;
	const int v_blank = d[6] | (d[7] & 0x0f) << 8;
	const int v_front = d[10] >> 4 | (d[11] & 0x0c) << 2;
	const int v_sync = (d[10] & 0x0f) | (d[11] & 0x03) << 4;
	struct raw_mode raw = { .clock_khz = read_16(d) * 10.0, .interlaced = d[17] & 0x80 };

	raw_axis_from_porches(raw.horizontal, d[2] | (d[4] & 0xf0) << 4, h_front, h_sync,
			      h_blank - h_front - h_sync);
	raw_axis_from_porches(raw.vertical, d[5] | (d[7] & 0xf0) << 4, v_front, v_sync,
			      v_blank - v_front - v_sync);
	if (raw.interlaced)
		raw_axis_from_field(raw.vertical);
	mode_list_add(list, &raw);
}

static void read_established(const uint8_t *bits, unsigned first, unsigned count,
			     struct mode_list *list)
{
	for (unsigned i = 0; i < count; i++)
		if (bits[i / 8] & 0x80 >> i % 8)
			standard_mode_add(list, STANDARD_ESTABLISHED, first + i);
}

/* Unused codes are 01 01, and in some displays 00 00 or 20 20. */
static void read_standard(const uint8_t *code, unsigned count, struct mode_list *list)
{
	for (; count > 0; count--, code += 2)
		if (code[0] > 1 && read_16(code) != 0x2020)
			standard_mode_add(list, STANDARD_CODE, (unsigned)code[0] << 8 | code[1]);
}

static void read_descriptor(const uint8_t *d, struct mode_list *list)
{
	if (read_16(d))
		read_detailed(d, list);
	else if (d[3] == DESCRIPTOR_STANDARD)
		read_standard(d + 5, 6, list);
	else if (d[3] == DESCRIPTOR_ESTABLISHED_III)
		read_established(d + 6, ESTABLISHED_COUNT, ESTABLISHED_III_COUNT, list);
	else if (d[3] == DESCRIPTOR_CVT)
		report_other(list, "descriptor", d[3]);
}

static void read_base(const uint8_t *block, struct mode_list *list)
{
	for (size_t at = DESCRIPTORS_AT; at < EXTENSION_COUNT_AT; at += DESCRIPTOR_BYTES)
		read_descriptor(block + at, list);
	read_standard(block + STANDARD_AT, 8, list);
	read_established(block + ESTABLISHED_AT, 0, ESTABLISHED_COUNT, list);
}

/* In codes 129 to 192 the top bit marks a native mode. */
static void read_vics(const uint8_t *codes, size_t count, struct mode_list *list)
{
	for (size_t i = 0; i < count; i++)
		if (codes[i] & 0x7f)
			standard_mode_add(list, STANDARD_VIC,
					  codes[i] <= 192 ? codes[i] & 0x7fU : codes[i]);
}

/* Two optional pairs of latencies come before the codes. */
static void read_hdmi_vics(const uint8_t *data, size_t length, struct mode_list *list)
{
	if (length < 8 || memcmp(data, "\x03\x0c\x00", 3) != 0 || !(data[7] & 0x20))
		return;

	const size_t at = 9 + (data[7] & 0x80 ? 2U : 0U) + ((data[7] & 0xc0) == 0xc0 ? 2U : 0U);

	for (size_t i = 1; at + i < length && i <= data[at] / 32U; i++)
		standard_mode_add(list, STANDARD_HDMI_VIC, data[at + i]);
}

static void read_cta_data(unsigned tag, const uint8_t *data, size_t length, struct mode_list *list)
{
	if (length == 0)
		return;
	if (tag == CTA_VIDEO)
		read_vics(data, length, list);
	else if (tag == CTA_VENDOR)
		read_hdmi_vics(data, length, list);
	else if (tag == CTA_FORMATS)
		report_other(list, "CTA data block", tag);
	else if (tag == CTA_EXTENDED && data[0] == CTA_VIDEO_420)
		read_vics(data + 1, length - 1, list);
	else if (tag == CTA_EXTENDED && memchr(other_cta_tags, data[0], sizeof(other_cta_tags)))
		report_other(list, "extended CTA data block", data[0]);
}

static void read_cta(const uint8_t *block, struct mode_list *list)
{
	const size_t end = block[2];
	size_t at = 4;

	if (end == 0)
		return;
	if (end < at || end > CHECKSUM_AT) {
		report_overrun(list);
		return;
	}
	for (size_t d = end; d + DESCRIPTOR_BYTES <= CHECKSUM_AT; d += DESCRIPTOR_BYTES)
		read_descriptor(block + d, list);
	/* Data blocks came with revision 3. */
	for (size_t length = 0; block[1] >= 3 && at < end; at += 1 + length) {
		length = block[at] & 0x1fU;
		if (at + 1 + length > end)
			report_overrun(list);
		else
			read_cta_data(block[at] >> 5, block + at + 1, length, list);
	}
}

/* Each number is stored less one. The top bit of the front porch is the polarity. */
static void read_displayid_axis(const uint8_t *d, double axis[4])
{
	const double front = (read_16(d + 4) & 0x7fff) + 1;
	const double sync = read_16(d + 6) + 1;

	raw_axis_from_porches(axis, read_16(d) + 1, front, sync, read_16(d + 2) + 1 - front - sync);
}

static void read_displayid_timings(const uint8_t *d, size_t length, size_t step, double unit_khz,
				   struct mode_list *list)
{
	for (; length >= step; d += step, length -= step) {
		struct raw_mode raw = {
			.clock_khz = ((read_16(d) | (unsigned)d[2] << 16) + 1) * unit_khz,
			.interlaced = d[3] & 0x10,
		};

		read_displayid_axis(d + 4, raw.horizontal);
		read_displayid_axis(d + 12, raw.vertical);
		mode_list_add(list, &raw);
	}
}

static void read_displayid(const uint8_t *block, struct mode_list *list)
{
	const size_t end = MIN(5U + block[2], CHECKSUM_AT - 1);

	for (size_t at = 5, length = 0; at + 3 <= end; at += 3 + length) {
		const uint8_t tag = block[at];
		const uint8_t *data = block + at + 3;

		length = block[at + 2];
		if (at + 3 + length > end)
			report_overrun(list);
		else if (tag == DISPLAYID_TYPE_I)
			read_displayid_timings(data, length, DISPLAYID_TIMING_BYTES, 10, list);
		else if (tag == DISPLAYID_TYPE_VII)
			read_displayid_timings(data, length,
					       DISPLAYID_TIMING_BYTES + (block[at + 1] >> 4 & 7U),
					       1, list);
		else if (memchr(other_displayid_tags, tag, sizeof(other_displayid_tags)))
			report_other(list, "DisplayID data block", tag);
	}
}

static bool checksum_is_right(const uint8_t *block)
{
	unsigned sum = 0;

	for (size_t i = 0; i < EDID_BLOCK_BYTES; i++)
		sum += block[i];
	return sum % 256 == 0;
}

/* HDMI 2.1 puts the true count into the first data block of the first extension. */
static size_t count_blocks(const uint8_t *bytes, size_t length)
{
	if (length < EDID_BLOCK_BYTES || !checksum_is_right(bytes))
		return 1;

	const uint8_t *next = bytes + EDID_BLOCK_BYTES;

	if (length >= 2 * EDID_BLOCK_BYTES && bytes[EXTENSION_COUNT_AT] &&
	    next[0] == EXTENSION_CTA && next[2] >= 7 && next[4] >> 5 == CTA_EXTENDED &&
	    next[5] == CTA_BLOCK_COUNT && next[6])
		return 1U + next[6];
	return 1U + bytes[EXTENSION_COUNT_AT];
}

void edid_read(const uint8_t *bytes, size_t length, struct mode_list *list)
{
	const size_t count = count_blocks(bytes, length);

	for (size_t i = 0; i < count; i++) {
		const uint8_t *block = bytes + i * EDID_BLOCK_BYTES;

		snprintf(list->source, sizeof(list->source), "EDID, block %zu", i);
		if (length < (i + 1) * EDID_BLOCK_BYTES) {
			mode_list_add_unreadable(list,
						 "the EDID is cut off after %zu of its %zu bytes; "
						 "give all of it",
						 length, count * EDID_BLOCK_BYTES);
			return;
		}
		if (!checksum_is_right(block))
			mode_list_add_unreadable(list, "the checksum is wrong; read the EDID "
						       "again, or correct the block's last byte");
		else if (i == 0)
			read_base(block, list);
		else if (block[0] == EXTENSION_CTA)
			read_cta(block, list);
		else if (block[0] == EXTENSION_DISPLAYID)
			read_displayid(block, list);
		else if (block[0] == EXTENSION_VTB)
			report_other(list, "extension", block[0]);
	}
	if (list->count == 0)
		mode_list_add_unreadable(list, "the EDID lists no mode; give the mode itself");
}
