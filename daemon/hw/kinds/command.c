/* "video = command". The daemon runs no command itself: see video-switch.h. */
#include "daemon/hw/device-kind.h"
#include "daemon/hw/video-switch.h"

static bool command_matches(const struct wire *wire)
{
	return wire->type == WIRE_COMMAND;
}

static int command_find(struct device *device, struct error *error)
{
	return 0;
}

/* Nothing can be read. The driver decides which level to assume at the start. */
static int command_read(struct device *device, uint32_t *value)
{
	*value = 0;
	return 0;
}

static int command_write(struct device *device, uint32_t value)
{
	const struct hw_setup *setup = device->setup;

	video_switch_request(setup->video_switch, value != 0, setup->written, setup->data);
	return HW_WRITE_PENDING;
}

const struct device_kind command_kind = {
	.name = "command",
	.signal_kinds = BIT(SIGNAL_OUTPUT),
	.matches = command_matches,
	.separate_names = true,
	.find = command_find,
	.read = command_read,
	.write = command_write,
};
