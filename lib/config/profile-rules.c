#include "lib/config/profile-rules.h"

#include <errno.h>

#include "lib/config/profile-signals.h"

int rule_parse_wait(char *text, struct rule *rule, struct error *error)
{
	const char *max = value_split(text, "..");
	const int r = value_duration(text, 0, RULE_MAX_WAIT_US, &rule->min_us, error);

	return r < 0 || !max ? r : value_duration(max, 0, RULE_MAX_WAIT_US, &rule->max_us, error);
}

int key_rule(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->field;
	char *list = assignment->value;
	char *from = value_next(&list, ",");
	char *wait = value_next(&list, ",");
	const char *source = value_next(&list, ",");
	const char *to = from ? value_split(from, "->") : NULL;

	if (!to || !source || value_next(&list, ","))
		return error_set(error, -EINVAL,
				 "write a rule as \"vcc on -> video on, 10ms..50ms, assumed\"");
	if (profile->rule_count == PROFILE_MAX_RULES)
		return error_set(error, -E2BIG, "a profile may have at most %d rules",
				 PROFILE_MAX_RULES);

	struct rule *rule = &profile->rules[profile->rule_count++];
	int r = profile_copy_name(rule->label, assignment->name, error);

	rule->max_us = NEVER;
	if (r == 0)
		r = profile_parse_events(profile, from, &rule->from, error);
	if (r == 0)
		r = profile_parse_events(profile, to, &rule->to, error);
	if (r == 0)
		r = rule_parse_wait(wait, rule, error);
	if (r == 0)
		r = value_choice(source, WORDS("datasheet", "assumed"), error);
	rule->assumed = r == 1;
	rule->max_is_timeout = (rule->from | rule->to) & profile_ready_events(profile);
	return MIN(r, 0);
}

int key_edge_limit(const struct assignment *assignment, struct error *error)
{
	struct profile *profile = assignment->field;
	char *list = assignment->value;
	char *name = value_next(&list, ",");
	char *time = value_next(&list, ",");
	const char *source = value_next(&list, ",");
	const char *direction = name ? value_split(name, " ") : NULL;
	struct rule parsed = { .max_us = NEVER };

	if (!direction || !source || value_next(&list, ","))
		return error_set(error, -EINVAL,
				 "write an edge as \"vbl rise, 30ms, datasheet\" or \"pwm fall, "
				 "0..50us, datasheet\"");
	if (profile->edge_limit_count == PROFILE_MAX_EDGE_LIMITS)
		return error_set(error, -E2BIG, "a profile may have at most %d edges",
				 PROFILE_MAX_EDGE_LIMITS);

	struct edge_limit *limit = &profile->edge_limits[profile->edge_limit_count++];
	int r = profile_copy_name(limit->label, assignment->name, error);

	if (r == 0)
		r = profile_require_signal(profile, name, error);
	limit->signal = (unsigned)MAX(r, 0);
	if (r >= 0)
		r = value_choice(direction, WORDS("fall", "rise"), error);
	limit->rising = r == 1;
	if (r >= 0)
		r = rule_parse_wait(time, &parsed, error);
	limit->min_us = parsed.min_us;
	limit->max_us = parsed.max_us;
	if (r == 0 && parsed.max_us < parsed.min_us)
		return error_set(error, -EINVAL, "the maximum is below the minimum; swap them");
	if (r == 0 && (parsed.max_us == 0 || (parsed.max_us == NEVER && parsed.min_us == 0)))
		return error_set(error, -EINVAL, "give a limit of at least 1us");
	if (r == 0)
		r = value_choice(source, WORDS("datasheet", "assumed"), error);
	limit->assumed = r == 1;
	return MIN(r, 0);
}
