#include "daemon/hw/kind-table.h"

#include <stdlib.h>

extern const struct device_kind gpio_input_kind, pwm_kind, dac_kind, i2c_kind, gpio_output_kind;
extern const struct device_kind command_kind, backlight_kind, connector_kind;

/*
 * Devices are opened in this order. A kind with `matches` must come before the kind that takes all
 * other wires of the same signals.
 */
const struct device_kind *const kind_table[] = {
	&gpio_input_kind,  /* status = GPIO5 */
	&backlight_kind,   /* backlight = auto */
	&pwm_kind,         /* pwm = pwmchip0:0 */
	&dac_kind,         /* i_pwm = mcp4725:0 */
	&i2c_kind,         /* i2c = /dev/i2c-1 */
	&command_kind,     /* video = command */
	&connector_kind,   /* video = drm:LVDS-1 */
	&gpio_output_kind, /* vcc = GPIO17 */
	NULL,
};

const struct device_kind *kind_table_select(const struct device_kind *const *kinds,
					    const struct config *config, unsigned signal)
{
	for (; *kinds; kinds++) {
		const struct device_kind *kind = *kinds;

		if (kind->signal_kinds & BIT(config->profile.signals[signal].kind) &&
		    (!kind->matches || kind->matches(&config->wiring.wires[signal])))
			return kind;
	}
	abort();
}
