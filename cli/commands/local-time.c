#include "cli/commands/local-time.h"

#include <stdint.h>
#include <time.h>

#include "lib/base/text.h"

#define DAY_MINUTES (24LL * 60)

/* `local` gets the time as it is written. */
static bool parse(const char *text, struct tm *local, int64_t *time_s)
{
	struct tm offset = { 0 };
	const char *zone = strptime(text, "%Y-%m-%dT%H:%M:%S", local);

	if (!zone || (*zone != '+' && *zone != '-') || !strptime(zone + 1, "%H:%M", &offset))
		return false;

	const int offset_s = (offset.tm_hour * 60 + offset.tm_min) * 60;

	/* timegm also fills in the day of the week. */
	*time_s = (int64_t)timegm(local) - (*zone == '-' ? -offset_s : offset_s);
	return true;
}

void local_time_append(char *buffer, size_t size, const char *text)
{
	struct tm local = { 0 };
	int64_t time_s = 0;
	char shown[48];
	const bool known = parse(text, &local, &time_s) &&
			   strftime(shown, sizeof(shown), "%a %Y-%m-%d %H:%M", &local) > 0;

	text_append(buffer, size, "%s", known ? shown : text);
}

void local_time_append_wait(char *buffer, size_t size, const char *text)
{
	const int64_t now_s = time(NULL);
	struct tm local = { 0 };
	int64_t time_s = 0;

	if (!parse(text, &local, &time_s) || time_s <= now_s)
		return;

	const long long minutes = (time_s - now_s + 59) / 60;

	if (minutes < 60)
		text_append(buffer, size, " (in %lld min)", minutes);
	else if (minutes < 2 * DAY_MINUTES)
		text_append(buffer, size, " (in %lld h %lld min)", minutes / 60, minutes % 60);
	else
		text_append(buffer, size, " (in %lld days)", minutes / DAY_MINUTES);
}
