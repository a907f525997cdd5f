/*
 * The guard: the check that each action must pass just before the daemon performs it.
 *
 * To see why no edge can be illegal, read history.h, guard.c and history.c, in that order.
 * The argument is an induction:
 *
 *  1. A struct history holds the level of each output and the last time of each event. At the
 *     start, every event counts as having just happened, so a wait can only be too long.
 *  2. The daemon performs an action only if guard_check allows it with that history.
 *  3. After the hardware call has returned, history_record adds the action to the history. So each
 *     wait counts from a time that is not earlier than the real edge.
 *
 * The sequence is a list of steps (profile.h), which rise first to last and fall last to first.
 * The guard allows an action only if all of these hold:
 *
 *  - Order: a step rises only while all earlier steps are high. It rises or falls only while all
 *    later steps are low. An option pin rises only while the steps before the pins are high, and
 *    those steps move only while all option pins are low.
 *  - Duty: the PWM is low, or its duty is in the legal range.
 *  - Functions: a pin marked "dark" moves only with the backlight off. While a pin marked
 *    "full-duty" is high, the PWM is low or at its maximum duty.
 *  - Bus: a transfer starts only when the standby steps are high and no other transfer runs. Until
 *    it ends, those steps and the pins that reset the module do not move.
 *  - Waits: the minimum of each rule that ends at this action has passed, and no ready input that
 *    starts such a rule is bad.
 *
 * The guard does not check maximums, because refusing a late edge would make it later still. The
 * sequencer plans for them, and history_record reports each one that was missed.
 *
 * The other two files choose the actions: route.c their order, and sequencer.c their times. The
 * guard calls neither, so a wrong order or time causes a refusal, not an illegal edge. It trusts
 * them only for the events that are not edges, such as "pin code" and "mode change".
 */
#pragma once

#include "lib/sequencer/history.h"

/* Returns 0 if the action may happen now. Otherwise -EPERM, with the reason in the error. */
int guard_check(const struct profile *profile, const struct history *history,
		const struct action *action, int64_t now_us, struct error *error);
