/* The enumerations in the status, which the daemon and its clients share. */
#pragma once

enum phase {
	PHASE_OFF,
	PHASE_STARTING,
	PHASE_STANDBY,
	PHASE_ON,
	PHASE_STOPPING,
	PHASE_FAULT,
};

/* The values of "decided_by". */
enum decider {
	BY_FAULT,
	BY_HEAT,
	BY_PERSON,
	BY_SCHEDULE,
	BY_AMBIENT,
	BY_PRESENCE,
};

enum heat_state {
	HEAT_UNKNOWN,
	HEAT_OK,
	HEAT_COLD,
	HEAT_CAPPED,
	HEAT_SHUTDOWN,
};
