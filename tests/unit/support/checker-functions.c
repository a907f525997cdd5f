/* The checker's rules for the bus, the video and the pins that carry a setting. */
#include <string.h>

#include "tests/unit/support/checker-private.h"

static bool is_lit(const struct checker *checker)
{
	return checker_has_up(checker, checker->step_count);
}

/* From when a source's loss must be believed. */
static int64_t believed_us(const struct checker *checker, enum video_source source)
{
	const int64_t lost_us = checker->lost_us[source];

	return source == SOURCE_LOCKN && lost_us != INT64_MAX ? lost_us + FACTS_DEBOUNCE_MS * MS
							      : lost_us;
}

static bool is_lost(const struct checker *checker, enum video_source source, int64_t now_us)
{
	return now_us - CHECKER_SLACK_US > later(believed_us(checker, source), checker->excused_us);
}

void checker_judge_video(struct checker *checker, int64_t now_us)
{
	for (enum video_source source = 0; source < SOURCE_COUNT; source++)
		checker_require(checker, !is_lit(checker) || !is_lost(checker, source, now_us),
				now_us, "the light", "stayed on without video");
}

void checker_video(struct checker *checker, int64_t now_us, enum video_source source, bool valid)
{
	if (valid && is_lost(checker, source, now_us))
		checker->regained_us = now_us;
	if (valid)
		checker->lost_us[source] = INT64_MAX;
	else if (checker->lost_us[source] == INT64_MAX)
		checker->lost_us[source] = now_us;
}

static void judge_light(struct checker *checker, int64_t now_us)
{
	for (enum video_source source = 0; source < SOURCE_COUNT; source++)
		checker_require(checker, now_us - CHECKER_SLACK_US <= believed_us(checker, source),
				now_us, "blon", "rose without video");
	checker_require(checker, now_us - checker->regained_us >= FACTS_VIDEO_TO_LIGHT_MS * MS,
			now_us, "T5", "was cut short after the video returned");
}

static void judge_stereo(struct checker *checker, int64_t now_us, bool level)
{
	checker_require(checker,
			!level || !checker->duty || checker->duty == checker->facts->max_duty,
			now_us, "the duty", "was not full in 3D");
	checker_require(checker,
			!checker_is_high(checker, "video") ||
				now_us - checker_edge_us(checker, "mode_3d", !level) >
					FACTS_STEREO_MS * MS,
			now_us, "mode_3d", "cut the black period short");
}

void checker_judge_edge(struct checker *checker, int64_t now_us, const char *name, bool level)
{
	if (strcmp(name, "vcc") == 0) {
		checker_require(checker, !checker->transferring, now_us, name,
				"fell during a transfer");
		checker->interrupted = false;
		model_power_on(&checker->model, now_us);
	}
	if (strcmp(name, "gv_mode") == 0) {
		checker_require(checker, !checker->transferring, now_us, name,
				"moved during a transfer");
		model_mode_pin(&checker->model, level, now_us);
	}
	if (strcmp(name, "ld_en") == 0)
		checker_require(checker,
				!checker_is_high(checker, "blon") &&
					now_us - checker_edge_us(checker, "blon", false) >=
						FACTS_DARK_MS * MS,
				now_us, name, "changed in the light");
	if (strcmp(name, "mode_3d") == 0)
		judge_stereo(checker, now_us, level);
	if (strcmp(name, "blon") == 0 && level)
		judge_light(checker, now_us);
}

void checker_judge_code(struct checker *checker, int64_t now_us, const char *name, bool level,
			bool first)
{
	unsigned code = 0;

	for (unsigned i = 0; i < FACTS_CODE_PINS; i++) {
		const char *pin = checker->facts->code[i];

		code = code << 1 | (strcmp(pin, name) == 0 ? level : checker_is_high(checker, pin));
	}
	if (first && checker_is_high(checker, "video") && !checker->interrupted)
		checker_require(checker, now_us >= checker->model.commands.blink_ends_us, now_us,
				name, "cut the auto blanking short");
	model_code(&checker->model, code, first, now_us);
}

void checker_analog(struct checker *checker, int64_t now_us, uint32_t uv)
{
	const struct facts *facts = checker->facts;

	checker_wait(checker, now_us);
	checker_require(checker,
			uv <= facts->analog_max_uv &&
				(!uv || uv < facts->skip_from_uv || uv > facts->skip_to_uv),
			now_us, "i_pwm", "left its range");
	checker_require(checker, !uv || checker_has_up(checker, facts->standby + 1), now_us,
			"i_pwm", "rose without vbl");
	checker_require(checker,
			uv == checker->analog_uv || !is_lit(checker) ||
				now_us >= checker_struck_us(checker),
			now_us, "i_pwm", "changed during the strike");
	checker->analog_uv = uv;
}

void checker_transfer_start(struct checker *checker, int64_t now_us)
{
	checker_wait(checker, now_us);
	checker_require(checker, checker_has_up(checker, checker->facts->rails), now_us, "the bus",
			"had traffic without power");
	checker_require(checker, now_us - checker->model.reset_us >= FACTS_BUS_READY_MS * MS,
			now_us, "bus-ready", "was cut short");
	checker_require(checker,
			!checker->transferring &&
				now_us - checker->transfer_us >= FACTS_BUS_GAP_MS * MS,
			now_us, "bus-gap", "was cut short");
	checker->transferring = true;
}

void checker_transfer_end(struct checker *checker, int64_t now_us, struct model_frame *frame)
{
	const char *violation = frame ? model_transfer(&checker->model, frame, now_us) : NULL;

	checker_require(checker, !violation, now_us, "the bus", violation);
	checker->transferring = false;
	checker->transfer_us = now_us;
}
