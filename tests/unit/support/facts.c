#include "tests/unit/support/facts.h"

/* clang-format off */
#define ON(name) { name, true }
#define OFF(name) { name, false }

#define CMO_SEQUENCE(logic_max_ms) \
	.steps = { "vcc", "video", "vbl", "pwm", "blon" }, .rails = 1, .standby = 2, \
	.max_duty = 1000000, \
	.waits = { \
		{ "T2", ON("vcc"), ON("video"), 10, logic_max_ms }, \
		{ "T3", OFF("video"), OFF("vcc"), 0, logic_max_ms }, \
		{ "T4", OFF("vcc"), ON("vcc"), 1000, 0 }, \
		{ "T5", ON("video"), ON("blon"), 1000, 0 }, \
		{ "T6", OFF("blon"), OFF("video"), 250, 0 }, \
		{ "Ton", ON("vbl"), ON("pwm"), 330, 0 }, \
		{ "TPWM-on", ON("pwm"), ON("blon"), 300, 0 }, \
		{ "Toff", OFF("blon"), OFF("pwm"), 300, 0 }, \
		{ "TPWM-off", OFF("pwm"), OFF("vbl"), 300, 0 }, \
		{ "Ton1", OFF("blon"), ON("blon"), 300, 0 }, \
		{ "Tvbl", OFF("vbl"), ON("vbl"), 300, 0 }, \
	}

#define CCFL .fault = ON("status"), .strike_ms = 1500, .min_duty = 200000

#define MOTION_ENGINE \
	.pins = { OFF("rpf"), ON("men"), OFF("mcfg1"), ON("mcfg0"), ON("lvds8b"), ON("gv_mode"), \
		  OFF("sellvds"), OFF("odsel") }, \
	.code = { "men", "mcfg1", "mcfg0" }, .address_byte = 0x40

#define SKIP_BAND .analog_max_uv = 5000000, .skip_from_uv = 2850000, .skip_to_uv = 3150000

const struct facts module_facts[MODULE_COUNT] = {
	[LH9] = { "V460H1-LH9", CMO_SEQUENCE(50), CCFL, MOTION_ENGINE, .analog_max_uv = 3150000 },
	[LH3] = { "V546H1-LH3", CMO_SEQUENCE(50), CCFL, MOTION_ENGINE, SKIP_BAND },
	[LH2] = { "V470H1-LH2", CMO_SEQUENCE(50), CCFL, SKIP_BAND, .pins = { OFF("sellvds") } },
	[KS1] = { "V580DK1-KS1", CMO_SEQUENCE(0), .fault = OFF("err"), .strike_ms = 300,
		  .pins = { ON("ld_en"), OFF("scn_en"), OFF("mode_3d") },
		  .address_byte = 0xc2, .has_lockn = true },
	[LE5] = { "V460H1-LE5", CMO_SEQUENCE(50), .fault = ON("status"), .strike_ms = 300,
		  .pins = { OFF("wp") } },
	[TWO_RAILS] = {
		"TWO-RAILS",
		.steps = { "vdd", "avdd", "reset_n", "video", "vbl", "blon", "pwm" },
		.rails = 2, .standby = 4,
		.pins = { OFF("flip"), ON("bits8") },
		.fault = OFF("fail"), .strike_ms = 200, .min_duty = 50000, .max_duty = 900000,
		.waits = {
			{ "t1", ON("vdd"), ON("avdd"), 5, 20 },
			{ "t2", ON("avdd"), ON("reset_n"), 10, 40 },
			{ "t3", ON("reset_n"), ON("video"), 120, 200 },
			{ "t4", ON("video"), ON("blon"), 200, 0 },
			{ "t5", ON("vbl"), ON("blon"), 50, 0 },
			{ "t6", ON("blon"), ON("pwm"), 10, 100 },
			{ "t7", OFF("pwm"), OFF("blon"), 10, 0 },
			{ "t8", OFF("blon"), OFF("vbl"), 20, 0 },
			{ "t9", OFF("blon"), OFF("video"), 100, 0 },
			{ "t10", OFF("video"), OFF("reset_n"), 20, 60 },
			{ "t11", OFF("reset_n"), OFF("avdd"), 5, 30 },
			{ "t12", OFF("avdd"), OFF("vdd"), 0, 25 },
			{ "t13", OFF("vdd"), ON("vdd"), 500, 0 },
			{ "t14", OFF("avdd"), ON("avdd"), 700, 0 },
		},
	},
};
/* clang-format on */
