#include "cli/verify/channel-map.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"

#define LIST_SIZE 256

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
				 "--map: in this config, backlight takes the place of %s; map "
				 "backlight, or use --model instead of --config",
				 name);
	FOR_EACH_BIT(signal, checked_signals(profile))
		text_list(names, sizeof(names), profile->signals[signal].name);
	return error_set(error, -EINVAL, "--map: \"%s\" is none of the signals to verify: %s", name,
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
		return refuse_signal(profile, name, error);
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

static uint64_t channels_named(const struct capture *capture, const char *name)
{
	uint64_t channels = 0;

	for (unsigned i = 0; i < capture->channel_count; i++)
		if (strcasecmp(capture->names[i], name) == 0)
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
	const uint64_t channels = channels_named(capture, name);

	if (!channels)
		return error_prefix(error, refuse_channels(capture, error),
				    "there is no channel \"%s\"", name);
	if (channels & (channels - 1))
		return error_set(error, -ENOTUNIQ, "several channels are named \"%s\"; rename them",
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
				     channels_named(capture, duty) & ~taken;
		const char *name = by_duty ? duty : profile->signals[signal].name;

		if (channels_named(capture, name) & ~taken &&
		    (result = take_channel(map, signal, capture, name, error)) < 0)
			return result;
		map->by_duty |= by_duty ? BIT(signal) : 0;
	}
	if (!map->mapped)
		return error_prefix(error, refuse_channels(capture, error),
				    "no channel is named like a signal");
	return 0;
}
