/* Something that happened, for the log and for subscribers. */
#pragma once

enum panel_event_kind {
	PANEL_EVENT_FAULT,     /* the panel is going down, and will be tried again or latched */
	PANEL_EVENT_LATCHED,   /* it is down, and stays so */
	PANEL_EVENT_RECOVERED, /* a retry has worked, or a warning's cause is gone */
	PANEL_EVENT_CLEARED,
	PANEL_EVENT_DEADLINE, /* an edge came later than a maximum */
	PANEL_EVENT_REFUSED,  /* a command that has no other way to be answered */
	PANEL_EVENT_WARNING,
};

struct panel_event {
	enum panel_event_kind kind;
	const char *code;
	const char *message;
};

typedef void panel_event_handler(void *data, const struct panel_event *event);

struct event_sink {
	panel_event_handler *handler;
	void *data;
};

static inline void event_send(const struct event_sink *sink, enum panel_event_kind kind,
			      const char *code, const char *message)
{
	sink->handler(sink->data, &(struct panel_event){ kind, code, message });
}
