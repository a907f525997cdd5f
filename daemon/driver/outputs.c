#include "daemon/driver/outputs.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/text.h"

/* A line that reads back wrong is written again. The pauses let a line with a capacitor settle. */
#define WRITE_ATTEMPTS 4U
#define WRITE_PAUSE_US 300U

static void warn_unconfirmed(const struct outputs *outputs, signal_set signals)
{
	char names[256] = "";
	struct error message;

	FOR_EACH_BIT(signal, signals)
		text_list(names, sizeof(names),
			  outputs->setup.config->profile.signals[signal].name);
	error_set(&message, 0,
		  "cannot confirm %s: the level cannot be read back, so paneld relies on what it "
		  "wrote",
		  names);
	if (signals)
		event_send(&outputs->setup.sink, PANEL_EVENT_WARNING, "unconfirmed", message.text);
}

void outputs_init(struct outputs *outputs, const struct outputs_setup *setup,
		  const struct output_record *record)
{
	*outputs = (struct outputs){ *setup, *record };
	warn_unconfirmed(outputs, outputs_unconfirmed(outputs));
}

const struct output_record *outputs_record(const struct outputs *outputs)
{
	return &outputs->record;
}

signal_set outputs_unconfirmed(const struct outputs *outputs)
{
	return outputs->record.blind | outputs->setup.hw->unreadable;
}

static void store_record(const struct outputs *outputs)
{
	outputs->setup.store_record(outputs->setup.data, &outputs->record);
}

void outputs_assume(struct outputs *outputs, unsigned signal, bool high)
{
	if (!!(outputs->record.written & BIT(signal)) == high)
		return;
	outputs->record.written ^= BIT(signal);
	store_record(outputs);
}

void outputs_end_write(struct outputs *outputs)
{
	if (!outputs->record.pending)
		return;
	outputs->record.pending = 0;
	store_record(outputs);
}

/* Returns the line's level. A pin that reads high proves that the read-back works. */
static int read_line(struct outputs *outputs, unsigned signal)
{
	struct hw *hw = outputs->setup.hw;
	uint32_t level = 0;
	const int r = hw->ops->read(hw, signal, &level);

	if (r < 0)
		return r;
	if (level != outputs->setup.config->wiring.wires[signal].active_low &&
	    !(outputs->record.confirmed & BIT(signal))) {
		outputs->record.confirmed |= BIT(signal);
		outputs->record.blind &= ~BIT(signal);
		store_record(outputs);
	}
	return (int)level;
}

/* Returns -ESTALE if the line stays at the other level. */
static int confirm_line(struct outputs *outputs, unsigned signal, uint32_t level)
{
	struct output_record *record = &outputs->record;
	struct hw *hw = outputs->setup.hw;

	for (unsigned attempt = 1;; attempt++) {
		int r = read_line(outputs, signal);

		if (r < 0 || (uint32_t)r == level || record->blind & BIT(signal))
			return MIN(r, 0);
		if (attempt == WRITE_ATTEMPTS)
			break;
		usleep(WRITE_PAUSE_US);
		r = hw->ops->write(hw, signal, level);
		if (r < 0)
			return r;
	}
	if (record->confirmed & BIT(signal))
		return -ESTALE;
	record->blind |= BIT(signal);
	store_record(outputs);
	warn_unconfirmed(outputs, BIT(signal));
	return 0;
}

/* A call that failed may have reached the line all the same. */
static bool may_have_moved(const struct outputs *outputs, unsigned signal, uint32_t wanted)
{
	struct hw *hw = outputs->setup.hw;
	uint32_t value = 0;

	return ((hw->read_after_write & ~outputs->record.confirmed) | hw->unreadable) &
		       BIT(signal) ||
	       hw->ops->read(hw, signal, &value) < 0 || (value != 0) == (wanted != 0);
}

struct write_result outputs_write(struct outputs *outputs, unsigned signal, uint32_t value)
{
	struct hw *hw = outputs->setup.hw;

	outputs->record.pending = config_video_switch(outputs->setup.config) & BIT(signal);
	if (outputs->record.pending)
		store_record(outputs);
	outputs_assume(outputs, signal, value);

	int r = hw->ops->write(hw, signal, value);
	if (r < 0)
		return (struct write_result){ r, strerror(-r),
					      may_have_moved(outputs, signal, value) };
	if (r == 0 && hw->read_after_write & ~hw->unreadable & BIT(signal))
		r = confirm_line(outputs, signal, value);
	if (r >= 0)
		return (struct write_result){ .code = r };

	/*
	 * An expander's driver keeps a lost level, and sends it with the next write to that chip.
	 */
	const char *lost = value ? "it still reads low" : "it still reads high";
	return (struct write_result){ r, r == -ESTALE ? lost : strerror(-r), true };
}
