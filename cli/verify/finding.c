#include "cli/verify/finding.h"

#include "lib/base/util.h"

static double margin_of(const struct finding *finding, double value)
{
	return MIN(value - finding->min, finding->max - value);
}

static bool passes(double margin, double uncertainty)
{
	return margin >= 0 || margin + uncertainty > 0;
}

bool finding_allows(const struct finding *finding, double value, double uncertainty)
{
	return passes(margin_of(finding, value), uncertainty);
}

void finding_note(struct finding *finding, int64_t at_us, double value, double uncertainty)
{
	finding_note_margin(finding, at_us, value, margin_of(finding, value), uncertainty);
}

void finding_note_margin(struct finding *finding, int64_t at_us, double value, double margin,
			 double uncertainty)
{
	const bool failed = !passes(margin, uncertainty);
	const bool worse = failed == finding->failed ? margin < finding->margin : failed;

	if (failed && finding->breach_count++ < FINDING_KEPT_BREACHES)
		finding->breaches[finding->breach_count - 1] = (struct breach){ at_us, value };
	if (finding->count++ > 0 && !worse)
		return;
	finding->failed = failed;
	finding->at_us = at_us;
	finding->value = value;
	finding->margin = margin;
	finding->uncertainty = uncertainty;
}

void finding_note_verdict(struct finding *finding, int64_t at_us, bool passed)
{
	finding_note_margin(finding, at_us, 0, passed ? 0 : -1, 0);
}
