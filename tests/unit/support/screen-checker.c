#include "tests/unit/support/screen-checker.h"

#define S INT64_C(1000000)
#define ON 2

/* From the datasheets and the manual, each rounded up. */
#define TIME_OFF_US (1 * S)
#define STRIKE_US (2 * S)
#define POWER_DOWN_US (4 * S)
#define POWER_CYCLE_US (10 * S)
#define FIRST_PAUSE_US (2 * S)
#define LONGEST_FAULT_PAUSE_US (4 * S) /* the second of two retries */

static int64_t later(int64_t a, int64_t b)
{
	return a > b ? a : b;
}

static void require(struct screen_checker *checker, bool holds, const char *verdict)
{
	if (!holds && !checker->verdict)
		checker->verdict = verdict;
}

static void require_over(struct screen_checker *checker, int64_t end_us, int64_t extra_us,
			 int64_t now_us, const char *verdict)
{
	require(checker, now_us <= later(end_us, checker->facts.excused_us) + extra_us, verdict);
}

void screen_checker_wait(struct screen_checker *checker, int64_t now_us)
{
	const struct screen_view *view = &checker->view;

	if (view->wanted_power != ON && view->lit)
		require_over(checker, checker->fade_ends_us, STRIKE_US, now_us,
			     "the screen stayed lit after its fade");
	if (view->wanted_power != ON || view->lit)
		return;
	if (view->reason == DARK_UNEXPLAINED)
		require_over(checker, checker->disturbed_us, POWER_CYCLE_US, now_us,
			     "the screen stayed dark with no reason given");
	if (view->reason == DARK_STAGGER)
		require_over(checker, checker->stagger_ends_us, S, now_us,
			     "the screen stayed dark after its stagger");
	if (view->reason == DARK_FAULT_PAUSE)
		require_over(checker, checker->fault_ends_us, POWER_DOWN_US, now_us,
			     "the screen stayed dark after the pause for a fault");
	if (view->reason == DARK_VIDEO && !checker->facts.video_lost)
		require_over(checker, checker->relight_us, S, now_us,
			     "the screen stayed dark after its video returned");
}

static void allow_stagger(struct screen_checker *checker, int64_t span_us, int64_t now_us)
{
	if (span_us > 0)
		checker->stagger_ends_us =
			later(checker->stagger_ends_us, now_us + TIME_OFF_US + span_us);
}

void screen_checker_see(struct screen_checker *checker, struct screen_view view,
			struct screen_facts facts, int64_t now_us)
{
	const struct screen_view *last = &checker->view;

	checker->facts.excused_us = facts.excused_us;
	screen_checker_wait(checker, now_us);
	if (view.wanted_power > last->wanted_power || (checker->facts.hot && !facts.hot))
		allow_stagger(checker, checker->config_stagger_us, now_us);
	/* A stagger is over once the panel is on its way up, and must not come back. */
	if (view.wanted_power == ON &&
	    (view.reason == DARK_UNEXPLAINED || view.reason == DARK_VIDEO))
		checker->stagger_ends_us = 0;
	if (view.wanted_power != ON && last->wanted_power == ON)
		checker->fade_ends_us = now_us;
	if (view.reason == DARK_FAULT_PAUSE && last->reason != DARK_FAULT_PAUSE)
		checker->fault_ends_us = now_us + LONGEST_FAULT_PAUSE_US;
	if (view.reason == DARK_VIDEO && (view.lit || last->lit) && last->reason != DARK_VIDEO) {
		checker->relight_us = now_us + (FIRST_PAUSE_US << checker->video_losses);
		checker->video_losses += checker->video_losses < 10;
	}
	if (view.wanted_power != last->wanted_power || view.reason != last->reason || view.lit ||
	    facts.video_lost != checker->facts.video_lost)
		checker->disturbed_us = now_us;
	if (checker->facts.video_lost && !facts.video_lost)
		checker->relight_us = later(checker->relight_us, now_us);
	require(checker, view.reason != DARK_HEAT || facts.hot, "heat was named, and it is cool");
	require(checker, view.reason != DARK_RELOAD || facts.reloading,
		"a reload was named, and none is under way");
	checker->view = view;
	checker->facts = facts;
}

void screen_checker_disturb(struct screen_checker *checker, int64_t now_us)
{
	screen_checker_wait(checker, now_us);
	checker->disturbed_us = now_us;
}

void screen_checker_power(struct screen_checker *checker, int power, int64_t transition_us,
			  int64_t stagger_us, int64_t now_us)
{
	screen_checker_disturb(checker, now_us);
	checker->view.wanted_power = power;
	checker->fade_ends_us = now_us + transition_us;
	checker->stagger_ends_us = stagger_us ? now_us + TIME_OFF_US + stagger_us : now_us;
}

void screen_checker_clear(struct screen_checker *checker, int64_t stagger_us, int64_t now_us)
{
	screen_checker_disturb(checker, now_us);
	checker->fault_ends_us = checker->relight_us = now_us;
	checker->video_losses = 0;
	if (checker->view.reason == DARK_FAULT_LATCHED)
		checker->view.reason = DARK_UNEXPLAINED;
	allow_stagger(checker, stagger_us, now_us);
}
