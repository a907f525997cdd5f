/* hdmi_timings, dpi_timings and hdmi_cvt, as config.txt and vcgencmd have them. */
#include "cli/modes/formats.h"

enum {
	H_ACTIVE,
	H_POLARITY,
	H_FRONT,
	H_SYNC,
	H_BACK,
	V_ACTIVE,
	V_POLARITY,
	V_FRONT,
	V_SYNC,
	V_BACK,
	V_OFFSET_A,
	V_OFFSET_B,
	PIXEL_REPETITION,
	FRAME_RATE,
	INTERLACED,
	CLOCK_HZ,
	ASPECT_RATIO,
	FIELD_COUNT,
};

void read_pi_timings(struct reading *reading)
{
	double n[FIELD_COUNT];
	unsigned count = 0;

	if (!reading_take(reading, "hdmi\\_timings", NULL))
		reading_take(reading, "dpi\\_timings", NULL);
	reading_take(reading, ":%d", NULL);
	reading_take(reading, " =", NULL);
	reading_take(reading, " \"", NULL);
	while (count < FIELD_COUNT && reading_take(reading, " %f", &n[count]))
		count++;
	while (reading_take(reading, "~%f", NULL))
		count++;
	if (count != FIELD_COUNT) {
		mode_list_add_unreadable(reading->list,
					 "the timings have %u numbers, and must have %d; check "
					 "that nothing is cut off",
					 count, FIELD_COUNT);
		return;
	}
	if (n[H_ACTIVE] == 0) {
		mode_list_add_unreadable(reading->list, "no timings are set; for the mode in use, "
							"give the output of \"modetest -c\"");
		return;
	}
	if (n[PIXEL_REPETITION] != 0) {
		mode_list_add_unreadable(reading->list,
					 "the 13th number repeats pixels, so the timings on the "
					 "wire are not known; set it to 0");
		return;
	}

	struct raw_mode raw = {
		.clock_khz = n[CLOCK_HZ] / 1e3,
		.interlaced = n[INTERLACED] != 0,
		.stated_hz = n[FRAME_RATE],
	};

	raw_axis_from_porches(raw.horizontal, n[H_ACTIVE], n[H_FRONT], n[H_SYNC], n[H_BACK]);
	raw_axis_from_porches(raw.vertical, n[V_ACTIVE], n[V_FRONT], n[V_SYNC], n[V_BACK]);
	mode_list_add(reading->list, &raw);
}

void read_pi_cvt(struct reading *reading)
{
	reading_take(reading, "hdmi\\_cvt", NULL);
	mode_list_add_unreadable(reading->list,
				 "hdmi_cvt gives a size and a rate, and the firmware chooses the "
				 "timings; give the output of \"modetest -c\"");
}
