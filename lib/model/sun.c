#include "lib/model/sun.h"

#include <math.h>

#define DAY_S 86400.0
#define DEGREE (M_PI / 180)

/* 2000-01-01 12:00 UTC. Times in this file are days since then. */
#define EPOCH_S 946728000.0

/* The altitude of the sun's centre: 16' for its radius, and 34' for refraction. */
#define HORIZON (-50.0 / 60 * DEGREE)

struct position {
	double declination;
	double ahead; /* of the mean sun, as an angle: the equation of time */
};

/* The Astronomical Almanac's low-precision formulas, good to 0.01 degrees until 2050. */
static struct position position_at(double days)
{
	const double mean = (280.460 + 0.9856474 * days) * DEGREE;
	const double anomaly = (357.528 + 0.9856003 * days) * DEGREE;
	const double ecliptic = mean + (1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly)) * DEGREE;
	const double tilt = (23.439 - 0.0000004 * days) * DEGREE;
	const double ascension = atan2(cos(tilt) * sin(ecliptic), cos(ecliptic));

	return (struct position){ asin(sin(tilt) * sin(ecliptic)),
				  remainder(mean - ascension, 2 * M_PI) };
}

static bool is_up(const struct location *location, double days)
{
	const struct position sun = position_at(days);
	const double latitude = location->latitude * DEGREE;
	const double hour_angle = 2 * M_PI * days + location->longitude * DEGREE + sun.ahead;

	return sin(latitude) * sin(sun.declination) +
		       cos(latitude) * cos(sun.declination) * cos(hour_angle) >
	       sin(HORIZON);
}

/* Solar noon for a whole number of days, and solar midnight for a half. */
static double transit(const struct location *location, double day)
{
	const double mean = day - location->longitude / 360;

	return mean - position_at(mean).ahead / (2 * M_PI);
}

static struct sun_event event_at(enum sun_course course, double days)
{
	return (struct sun_event){ course, llround((EPOCH_S + days * DAY_S) / 60) * 60 };
}

static struct sun_event event_between(const struct location *location, double midnight, double noon)
{
	double down = midnight;
	double up = noon;

	if (!is_up(location, noon))
		return event_at(SUN_STAYS_DOWN, noon);
	if (is_up(location, midnight))
		return event_at(SUN_STAYS_UP, midnight);
	while (fabs(up - down) * DAY_S > 1) {
		const double middle = (up + down) / 2;

		*(is_up(location, middle) ? &up : &down) = middle;
	}
	return event_at(SUN_CROSSES, up);
}

struct sun_day sun_day_near(const struct location *location, int64_t near_s)
{
	const double day = round(((double)near_s - EPOCH_S) / DAY_S + location->longitude / 360);
	const double noon = transit(location, day);

	return (struct sun_day){ event_between(location, transit(location, day - 0.5), noon),
				 event_between(location, transit(location, day + 0.5), noon) };
}
