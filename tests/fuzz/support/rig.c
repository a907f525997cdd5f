#include "tests/fuzz/support/rig.h"

#include "daemon/rpc/info-json.h"
#include "tests/fuzz/support/support.h"

/* Far more than any profile needs; beyond them the walk counts as hanging. */
#define MAX_ACTIONS 1000U
#define MAX_WAKES 10000U

static void refuse_trouble(void *data, const struct panel_event *event)
{
	if (event->kind == PANEL_EVENT_FAULT || event->kind == PANEL_EVENT_DEADLINE)
		FAIL(event->message);
}

void rig_init(struct rig *rig, const struct config *config)
{
	struct found found = { 0 };

	FOR_EACH_BIT(input, profile_inputs(&config->profile) & config->wiring.wired)
		if (config->profile.signals[input].level)
			found.high |= BIT(input);
	*rig = (struct rig){ .now_us = HOUR };
	panel_init(&rig->panel, config, (struct event_sink){ refuse_trouble, NULL });
	panel_adopt(&rig->panel, &found, rig->now_us);
	/* A dark panel waits for its thermometers. No limit is below this reading. */
	for (enum sensor sensor = 0; sensor < TEMPERATURES; sensor++)
		if (config->policy.sensors[sensor][0])
			sensors_feed(panel_sensors(&rig->panel), config, sensor, -40, rig->now_us);
}

static void transfer(struct rig *rig, const struct action *action)
{
	uint32_t *content = &rig->registers[action->transfer.slot];

	if (!action->transfer.read)
		*content = action->value;
	panel_transferred(&rig->panel, action, *content, NULL, rig->now_us);
}

void rig_step(struct rig *rig)
{
	for (unsigned i = 0; i < MAX_ACTIONS; i++) {
		const struct action action = panel_next(&rig->panel, rig->now_us);

		/* No call fails here, so this counts the guard's refusals. */
		if (rig->panel.fault.failed_writes)
			FAIL(rig->panel.fault.message.text);
		if (action.kind == ACTION_NONE) {
			rig->wake_us = MAX(action.at_us, rig->now_us);
			return;
		}
		if (action.kind == ACTION_SET)
			panel_done(&rig->panel, &action, rig->now_us);
		else
			transfer(rig, &action);
	}
	FAIL("the panel acts without end");
}

void rig_settle(struct rig *rig)
{
	for (unsigned i = 0; i < MAX_WAKES; i++) {
		rig_step(rig);
		if (rig->wake_us == NEVER)
			return;
		rig->now_us = rig->wake_us;
	}
	FAIL("the panel never comes to rest");
}

/* Returns whether the panel has the video that it needs to light. */
static bool offer_video(struct panel *panel)
{
	const struct video_limits *limits = &panel->config->profile.video;
	struct video_mode mode;
	struct error error;

	if (!panel->config->video.connector[0])
		return true;
	if (!limits->width || video_propose(limits, 60, false, &mode, &error) < 0)
		return false;
	panel_connector(panel, &mode, NULL, 0);
	return true;
}

static void require_power_cycle(const struct config *config)
{
	static const enum power walk[] = { POWER_ON, POWER_OFF,     POWER_STANDBY,
					   POWER_ON, POWER_STANDBY, POWER_OFF };
	struct error error;
	struct rig rig;

	rig_init(&rig, config);

	const enum power highest = offer_video(&rig.panel) ? POWER_ON : POWER_STANDBY;
	for (size_t i = 0; i < ARRAY_SIZE(walk); i++) {
		const enum power power = MIN(walk[i], highest);
		struct change change = { 0 };

		change_add(&change, SETTING_POWER, (int32_t)power);
		if (panel_set(&rig.panel, &change, rig.now_us, &error) < 0)
			FAIL(error.text);
		rig_settle(&rig);
		REQUIRE(rig.panel.settled);
		REQUIRE(panel_is_lit(&rig.panel) == (power == POWER_ON));
		REQUIRE((rig.panel.history.high == 0) ==
			(power == POWER_OFF ||
			 (power == POWER_STANDBY && !config_has_standby(config))));
	}
}

void require_usable(const struct config *config)
{
	json_decref(require_writable(info_to_json(config, false)));
	require_power_cycle(config);
}
