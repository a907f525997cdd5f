/* Checks what clients ask of the panel, and passes it to the part that it concerns. */
#include <errno.h>

#include "daemon/panel/panel-private.h"

int panel_refuse_latched(const struct panel *panel, struct error *error)
{
	return error_set(error, -ENOTRECOVERABLE,
			 "a fault is latched (%.400s); when it is repaired, release it with "
			 "\"panelctl clear-fault\" or panel.clear_fault",
			 panel_fault(panel).message);
}

static bool powers_up(const struct change *change)
{
	return change->given & BIT(SETTING_POWER) &&
	       change->settings.values[SETTING_POWER] != POWER_OFF;
}

static int check_change(const struct panel *panel, const struct change *change, struct error *error)
{
	const struct config *config = panel->config;
	const setting_set lacking = change->given & ~settings_offered(config);

	if (lacking)
		return error_set(error, -ENOTSUP,
				 "%s with this wiring has no setting \"%s\"; \"panelctl info\" or "
				 "panel.info lists those it has",
				 config->profile.model,
				 setting_table[__builtin_ctzll(lacking)].key);
	FOR_EACH_BIT(i, change->given)
		if (setting_table[i].choices && !setting_takes_numbers(config, i) &&
		    !setting_value_name(i, change->settings.values[i]))
			return error_set(error, -ENOTSUP,
					 "%s as a number needs I2C; wire it, or use a level's name",
					 setting_table[i].key);
	if (panel_fault(panel).stage == FAULT_LATCHED && panel_fault(panel).cause != CAUSE_VIDEO &&
	    !change->outlasts_fault && powers_up(change))
		return panel_refuse_latched(panel, error);
	return 0;
}

int panel_set(struct panel *panel, const struct change *change, int64_t now_us, struct error *error)
{
	const struct settings before = *control_settings(&panel->control);
	const int r = check_change(panel, change, error);

	if (r < 0)
		return r;
	if (powers_up(change) && panel_fault(panel).stage == FAULT_LATCHED &&
	    panel_fault(panel).cause == CAUSE_VIDEO)
		fault_clear(&panel->fault, &panel->config->fault, &panel->sink);
	panel_decide(panel, change, now_us);
	if (settings_differing(&before, control_settings(&panel->control)) &
	    ~(BIT(SETTING_POWER) | BIT(SETTING_BRIGHTNESS)))
		panel->writes_pending = true;
	if (change->given & ~BIT(SETTING_BRIGHTNESS))
		functions_retry_bus(&panel->functions);
	return 0;
}

void panel_clear_fault(struct panel *panel, int64_t stagger_us)
{
	if (panel_fault(panel).forces_off)
		control_stagger_restart(&panel->control, stagger_us);
	fault_clear(&panel->fault, &panel->config->fault, &panel->sink);
	video_validity_set_backoff(&panel->video, (struct video_backoff){ .losses = 0 });
	functions_retry_bus(&panel->functions);
	panel->had_video_without_power = false;
}

void panel_video_switch_attached(struct panel *panel)
{
	const struct fault_status fault = panel_fault(panel);

	if (fault.forces_off && fault.cause == CAUSE_VIDEO)
		fault_clear(&panel->fault, &panel->config->fault, &panel->sink);
}

int panel_auto_blank(struct panel *panel, struct error *error)
{
	const struct config *config = panel->config;

	if (!config->profile.functions[SETTING_BLANK].by_code ||
	    !(config->wiring.wired & profile_code_pins(&config->profile)))
		return error_set(
			error, -ENOTSUP,
			"auto blanking needs a motion engine's code pins; wire them, or set blank");
	if (!panel_is_running(panel) || control_decision(&panel->control)->power == POWER_OFF)
		return error_set(error, -EPERM,
				 "by the rule that inputs stay low without power, auto blanking "
				 "needs the panel on or in standby");
	functions_auto_blank(&panel->functions, control_settings(&panel->control));
	return 0;
}

void panel_stagger_next(struct panel *panel, int64_t stagger_us)
{
	control_stagger_restart(&panel->control, stagger_us);
}

void panel_resume(struct panel *panel)
{
	control_resume(&panel->control);
}

void panel_set_schedule(struct panel *panel, const struct schedule *schedule)
{
	control_set_schedule(&panel->control, panel->config, schedule);
}

void panel_keep_off(struct panel *panel, enum reason reason, bool off)
{
	panel->keep_off = (panel->keep_off & ~BIT(reason)) | (off ? BIT(reason) : 0);
}
