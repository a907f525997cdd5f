#include "cli/verify/channel-map.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "cli/capture/cell.h"
#include "lib/base/text.h"

#define LIST_SIZE 256
#define MAX_THRESHOLD 1e6L
#define WORD_ENDS " _-:()[]"

enum match {
	MATCH_WHOLE,
	MATCH_WITH_ADDED_WORDS, /* "vcc" in "CH1 vcc (V)", but not in "not vcc" or "vcc_enable" */
	MATCH_ANY_WORDS,
};

/* The signals that the host drives with a level, and the inputs that it waits for. */
static signal_set checked_signals(const struct profile *profile)
{
	signal_set signals =
		profile_signals(profile, SIGNAL_PIN) | profile_signals(profile, SIGNAL_READY);

	FOR_EACH_BIT(step, profile_steps(profile, profile->step_count))
		signals |= profile->signals[step].implicit ? 0 : BIT(step);
	return signals;
}

static int refuse_signal(const struct profile *profile, const char *name, struct error *error)
{
	const int found = profile_find_signal(profile, name);
	char names[LIST_SIZE] = "";

	/* Only a kernel backlight takes an output out of the sequence. */
	if (found >= 0 && profile->signals[found].kind == SIGNAL_OUTPUT &&
	    profile_find_step(profile, (unsigned)found) < 0)
		return error_set(error, -EINVAL,
				 "in this config, backlight takes the place of %s; map "
				 "backlight, or use --model instead of --config",
				 name);
	FOR_EACH_BIT(signal, checked_signals(profile))
		text_list(names, sizeof(names), profile->signals[signal].name);
	return error_set(error, -EINVAL, "\"%s\" is none of the signals to verify: %s", name,
			 names);
}

static int parse_pair(struct channel_map *map, const struct profile *profile, char *pair,
		      struct error *error)
{
	const char *name = text_trim(strsep(&pair, "="));
	char *channel = pair ? text_trim(pair) : NULL;
	const bool inverted = channel && channel[0] == '!';
	const int found = profile_find_signal(profile, name);
	const unsigned signal = (unsigned)found;

	if (!channel || !channel[inverted])
		return error_set(error, -EINVAL,
				 "--map takes SIGNAL=CHANNEL pairs, such as 'vcc=D0,blon=!D3'");
	if (found < 0 || !(checked_signals(profile) & BIT(signal)))
		return error_prefix(error, refuse_signal(profile, name, error), "--map");
	if (map->mapped & BIT(signal))
		return error_set(error, -EINVAL, "--map names %s twice; give it one channel", name);
	if (!text_copy(map->names[signal], CAPTURE_NAME_SIZE, text_trim(channel + inverted)))
		return error_set(error, -EINVAL, "--map: a channel's name has at most %d bytes",
				 CAPTURE_NAME_SIZE - 1);
	map->mapped |= BIT(signal);
	map->inverted |= inverted ? BIT(signal) : 0;
	return 0;
}

int channel_map_parse(struct channel_map *map, const struct profile *profile, const char *text,
		      struct error *error)
{
	char copy[PROFILE_MAX_SIGNALS * (PROFILE_NAME_SIZE + CAPTURE_NAME_SIZE)];
	int result = 0;

	*map = (struct channel_map){ 0 };
	if (text && !text_copy(copy, sizeof(copy), text))
		return error_set(error, -EINVAL, "--map takes at most %zu bytes", sizeof(copy) - 1);
	for (char *rest = text ? copy : NULL; rest && result == 0;)
		result = parse_pair(map, profile, strsep(&rest, ","), error);
	return result;
}

static int parse_threshold(struct channel_map *map, const struct profile *profile, char *pair,
			   struct error *error)
{
	char *equals = strchr(pair, '=');
	const struct cell cell = cell_parse(text_trim(equals ? equals + 1 : pair));
	signal_set signals = checked_signals(profile);

	if (cell.kind != CELL_NUMBER || cell.unit.quantity == QUANTITY_TIME ||
	    !(fabsl(cell.number) < MAX_THRESHOLD))
		return error_set(error, -EINVAL,
				 "--threshold takes volts for each signal, such as "
				 "'vcc=10.8,blon=1.5', or one number for all");
	if (equals) {
		const char *name = text_trim(strsep(&pair, "="));
		const int found = profile_find_signal(profile, name);

		if (found < 0 || !(signals &= BIT((unsigned)found)))
			return error_prefix(error, refuse_signal(profile, name, error),
					    "--threshold");
	}
	FOR_EACH_BIT(signal, signals)
		if (equals || isnan(map->thresholds[signal]))
			map->thresholds[signal] =
				(double)cell.number * (cell.unit.scale > 0 ? cell.unit.scale : 1);
	return 0;
}

int channel_map_parse_thresholds(struct channel_map *map, const struct profile *profile,
				 const char *text, struct error *error)
{
	char copy[PROFILE_MAX_SIGNALS * 2 * PROFILE_NAME_SIZE];
	int result = 0;

	for (unsigned signal = 0; signal < PROFILE_MAX_SIGNALS; signal++)
		map->thresholds[signal] = (double)NAN;
	if (text && !text_copy(copy, sizeof(copy), text))
		return error_set(error, -EINVAL, "--threshold takes at most %zu bytes",
				 sizeof(copy) - 1);
	/* "1,5" would be 1 V and 5 V. */
	for (char *rest = text ? copy : NULL; rest && result == 0;) {
		const bool first = rest == copy;
		char *pair = strsep(&rest, ",");

		if (!first && !strchr(pair, '='))
			return error_set(error, -EINVAL,
					 "--threshold: write a fraction with a point, and put a "
					 "number for all signals first");
		result = parse_threshold(map, profile, pair, error);
	}
	return result;
}

/* A word that an instrument adds to the name that the user gave: "CH1", "(V)", "Digital". */
static bool is_added_word(char *word)
{
	static const char *const added[] = { "",        "ch",     "channel", "c",    "d",
					     "digital", "analog", "voltage", "math", "in" };

	if (unit_find(word).quantity == QUANTITY_VOLTS)
		return true;
	for (size_t length = strlen(word); length > 0 && isdigit((unsigned char)word[length - 1]);)
		word[--length] = '\0';
	for (size_t i = 0; i < ARRAY_SIZE(added); i++)
		if (strcasecmp(word, added[i]) == 0)
			return true;
	return false;
}

static bool has_only_added_words(const char *text, size_t length)
{
	char copy[CAPTURE_NAME_SIZE];
	char *rest = NULL;

	text_copy(copy, MIN(length + 1, sizeof(copy)), text);
	for (char *word = strtok_r(copy, WORD_ENDS, &rest); word;
	     word = strtok_r(NULL, WORD_ENDS, &rest))
		if (!is_added_word(word))
			return false;
	return true;
}

/* Whether the name stands in the label as whole words. "CH1V" has the words "CH1" and "V". */
static bool is_named(const char *label, const char *name, enum match match)
{
	const size_t length = strlen(name);

	for (const char *at = label; match != MATCH_WHOLE && (at = strcasestr(at, name)); at++) {
		const char *after = at + length;
		const bool ends = strchr(WORD_ENDS, *after) ||
				  (isdigit((unsigned char)after[-1]) && strcmp(after, "V") == 0);

		if (ends && (at == label || strchr(WORD_ENDS, at[-1])) &&
		    (match == MATCH_ANY_WORDS ||
		     (has_only_added_words(label, (size_t)(at - label)) &&
		      has_only_added_words(after, strlen(after)))))
			return true;
	}
	return strcasecmp(label, name) == 0;
}

/* The channels of the closest kind of match, up to the loosest kind that is allowed. */
static uint64_t channels_named(const struct capture *capture, const char *name, enum match loosest)
{
	uint64_t channels = 0;

	for (enum match match = MATCH_WHOLE; match <= loosest && name[0] && !channels; match++)
		for (unsigned i = 0; i < capture->channel_count; i++)
			if (is_named(capture->names[i], name, match))
				channels |= BIT(i);
	return channels;
}

static int refuse_channels(const struct capture *capture, struct error *error)
{
	char names[LIST_SIZE] = "";

	for (unsigned i = 0; i < capture->channel_count; i++)
		text_list(names, sizeof(names), capture->names[i]);
	return error_set(error, -ENOENT, "use --map SIGNAL=CHANNEL,... with its channels: %s",
			 names);
}

static int take_channel(struct channel_map *map, unsigned signal, const struct capture *capture,
			const char *name, struct error *error)
{
	const uint64_t channels = channels_named(capture, name, MATCH_ANY_WORDS);

	if (!channels)
		return error_prefix(error, refuse_channels(capture, error),
				    "there is no channel \"%s\"", name);
	if (channels & (channels - 1))
		return error_set(error, -ENOTUNIQ,
				 "several channels are named \"%s\"; give the whole name with "
				 "--map, or rename them",
				 name);
	map->channels[signal] = (unsigned)__builtin_ctzll(channels);
	text_copy(map->names[signal], CAPTURE_NAME_SIZE, capture->names[map->channels[signal]]);
	map->mapped |= BIT(signal);
	return 0;
}

int channel_map_resolve(struct channel_map *map, const struct profile *profile,
			const struct capture *capture, struct error *error)
{
	uint64_t taken = 0;
	int result = 0;

	FOR_EACH_BIT(signal, map->mapped) {
		if ((result = take_channel(map, signal, capture, map->names[signal], error)) < 0)
			return result;
		taken |= BIT(map->channels[signal]);
	}
	FOR_EACH_BIT(signal, checked_signals(profile) & ~map->mapped) {
		char duty[CAPTURE_NAME_SIZE] = "";

		/* `trace --vcd` gives the duty in this channel, since it has no waveform. */
		text_append(duty, sizeof(duty), "%s_duty", profile->signals[signal].name);

		const bool by_duty = profile->signals[signal].kind == SIGNAL_PWM &&
				     profile_find_signal(profile, duty) < 0 &&
				     channels_named(capture, duty, MATCH_WHOLE) & ~taken;
		const char *name = by_duty ? duty : profile->signals[signal].name;

		if (channels_named(capture, name, MATCH_WITH_ADDED_WORDS) & ~taken &&
		    (result = take_channel(map, signal, capture, name, error)) < 0)
			return result;
		map->by_duty |= by_duty ? BIT(signal) : 0;
	}
	if (!map->mapped)
		return error_prefix(error, refuse_channels(capture, error),
				    "no channel is named like a signal");
	return 0;
}
